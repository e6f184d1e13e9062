//! Strategies for programs over the whole language. The programs are safe, and clingo grounds them finitely.
//!
//! A rule is drawn as a tree of parts, and its variables get their names only when it is written out. So
//! it stays safe when shrinking removes a part, and when a *variant* has one part drawn again.

#![allow(dead_code, reason = "the unit tests and the tests of the command each use only some of this")]

#[path = "property.rs"]
pub mod property;

use itertools::Itertools;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use self::property::{Text, fill_holes, one_of, repeated, runner, sample};

/// The ground atoms that contexts are made of. Rules never derive `d`, and never read `h`.
pub const ATOMS: [&str; 22] = [
    "a", "b", "p(1)", "p(2)", "q(1)", "q(2)", "d(1)", "d(2)", "r(1,1)", "r(1,2)", "r(2,1)", "p(0)", "q(0)",
    "d(0)", "p(c)", "q(c)", "d(c)", "p(-1)", "q(3)", "-p(1)", "p(f(1))", "r(c,2)",
];

thread_local! {
    /// The strategy for rules, which takes longer to build than to draw from.
    static RULES: Parts = rule();
}

/// Returns the strategy for programs of so many rules, one on each line.
pub fn programs(rule_count: usize) -> Text {
    let line = RULES.with(Parts::clone).prop_map(|rule| rule.text() + "\n");
    repeated(&line.boxed(), rule_count)
}

/// Draws a program of so many rules.
pub fn program(seed: u64, rule_count: usize) -> String {
    sample(programs(rule_count), seed)
}

/// Draws a rule, and up to `count` variants that each differ from it in one part.
pub fn rule_with_variants(seed: u64, count: usize) -> Vec<String> {
    let runner = &mut runner(seed);
    let rule = RULES.with(|rules| draw(rules, runner));
    let original = rule.text();
    let variants = (0..20 * count).map(|_| rule.variant(runner).text());
    let mut texts = variants.filter(|variant| *variant != original).take(count).collect_vec();
    texts.insert(0, original);
    texts
}

fn draw<S: Strategy>(strategy: S, runner: &mut TestRunner) -> S::Value {
    strategy.new_tree(runner).unwrap().current()
}

/// The values that a variable can take, from fewest to most.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Domain {
    /// Values of the input.
    Input,
    /// Values that rules derive. A compound term over them in a head could make grounding infinite.
    Derived,
    /// Values computed from derived ones, which only `h` may take.
    Computed,
}

/// A node of a rule's tree.
#[derive(Clone, Debug)]
enum Part {
    /// A pattern with a part for each `@`.
    Template(&'static str, Vec<Part>),
    /// A separator, and the parts to join with it. Empty parts are left out.
    List(&'static str, Vec<Part>),
    /// A part, and the strategy from which a variant may draw it again.
    Choice(Box<Part>, Parts),
    /// A number that selects a constant, or a variable in scope with at most this domain.
    Operand(usize, Domain),
    /// A literal that makes a variable safe, and so brings it into scope. It has `$` for the variable.
    Binder(&'static str, Domain, Box<Part>),
    /// An element and its condition, whose variables are local.
    Conditional(Box<[Part; 2]>),
    /// A head, a body, and the name for the head's local variable.
    Rule(Box<[Part; 3]>),
}

type Parts = BoxedStrategy<Part>;

impl Part {
    fn text(&self) -> String {
        self.write(&mut Vec::new())
    }

    /// Writes the part with the variables of `scope`, and adds those that it binds.
    fn write(&self, scope: &mut Vec<(&'static str, Domain)>) -> String {
        match self {
            Part::Template(pattern, parts) => {
                fill_holes(pattern, &parts.iter().map(|part| part.write(scope)).collect_vec())
            }
            Part::List(separator, parts) => {
                parts.iter().map(|part| part.write(scope)).filter(|text| !text.is_empty()).join(separator)
            }
            Part::Choice(part, _) => part.write(scope),
            Part::Operand(number, max_domain) => {
                let variables = scope.iter().filter(|(_, domain)| domain <= max_domain);
                let operands = variables.flat_map(|(name, _)| [*name; 4]).chain(["1", "2"]).collect_vec();
                operands[number % operands.len()].to_owned()
            }
            Part::Binder(name, domain, literal) => {
                let text = literal.write(scope).replace('$', name);
                scope.push((name, *domain));
                text
            }
            Part::Conditional(parts) => {
                let [element, condition] = &**parts;
                let local_scope = &mut scope.clone();
                let condition = condition.write(local_scope);
                let element = element.write(local_scope);
                if condition.is_empty() { element } else { format!("{element} : {condition}") }
            }
            Part::Rule(parts) => {
                let [head, body, local] = &**parts;
                let body = body.write(scope);
                // Once clingo has confused the two `Z`, it no longer takes these bounds to make one safe.
                let local = if body.contains("0 < Z < 3") { "W".to_owned() } else { local.text() };
                let head = head.write(scope).replace('Z', &local);
                if body.is_empty() && !head.is_empty() {
                    format!("{head}.")
                } else {
                    format!("{head} :- {body}.")
                }
            }
        }
    }

    fn children_mut(&mut self) -> &mut [Part] {
        match self {
            Part::Template(_, parts) | Part::List(_, parts) => parts,
            Part::Choice(part, _) | Part::Binder(_, _, part) => std::slice::from_mut(part),
            Part::Operand(..) => &mut [],
            Part::Conditional(parts) => &mut parts[..],
            Part::Rule(parts) => &mut parts[..],
        }
    }

    /// Calls `visit` on each choice, with its strategy, from the innermost outwards.
    fn for_each_choice(&mut self, visit: &mut dyn FnMut(&mut Part, &Parts)) {
        for child in self.children_mut() {
            child.for_each_choice(visit);
        }
        if let Part::Choice(part, strategy) = self {
            visit(part, strategy);
        }
    }

    /// Returns a copy in which one choice is drawn again.
    fn variant(&self, runner: &mut TestRunner) -> Part {
        let mut variant = self.clone();
        let mut count = 0_usize;
        variant.for_each_choice(&mut |_, _| count += 1);
        let target = draw(0..count, runner);
        let mut position = 0;
        variant.for_each_choice(&mut |part, strategy| {
            if position == target {
                *part = draw(strategy, runner);
            }
            position += 1;
        });
        variant
    }
}

/// Marks what the strategy draws as a part that a variant may draw again.
fn redrawable(strategy: Parts) -> Parts {
    strategy.clone().prop_map(move |part| Part::Choice(Box::new(part), strategy.clone())).boxed()
}

/// Chooses among strategies by their weights. The simplest comes first.
fn choice(choices: impl Into<Vec<(u32, Parts)>>) -> Parts {
    redrawable(one_of(choices))
}

fn template(pattern: &'static str, holes: impl Into<Vec<Parts>>) -> Parts {
    holes.into().prop_map(move |parts| Part::Template(pattern, parts)).boxed()
}

fn list(separator: &'static str, items: impl Into<Vec<Parts>>) -> Parts {
    items.into().prop_map(move |parts| Part::List(separator, parts)).boxed()
}

/// Draws the part in so many of a hundred cases, and is otherwise empty.
fn optional(percentage: u32, part: Parts) -> Parts {
    choice([(100 - percentage, template("", [])), (percentage, part)])
}

fn word(words: &[&'static str]) -> Parts {
    with_operands(words, Domain::Input)
}

/// Chooses one of the patterns, and fills each `@` with a constant or a variable of at most this domain.
fn with_operands(patterns: &[&'static str], domain: Domain) -> Parts {
    // 630 is a multiple of each possible number of operands, so none is preferred.
    let operand = redrawable((0..630_usize).prop_map(move |number| Part::Operand(number, domain)).boxed());
    let filled =
        |pattern: &'static str| template(pattern, vec![operand.clone(); pattern.matches('@').count()]);
    choice(patterns.iter().map(|pattern| (1, filled(pattern))).collect_vec())
}

fn term(domain: Domain) -> Parts {
    let inner = if domain == Domain::Derived { Domain::Input } else { domain };
    let symbolic = ["0", "1", "3", "c", "n", "-1", "f(@)", "-@", "#sup", "#inf", "\"s\"", "(@,@)"];
    let polynomial = ["@+1", "@-1", "@+0", "@+@", "@-@", "2*@", "@*@", "n-1", "@+1-1", "1*@", "0*@"];
    let arithmetic = ["@/2", "@\\2", "2/@", "@/@", "|@|", "|@-@|", "@**2", "2**@", "@&1", "@^@", "~@", "@?1"];
    let multivalued = ["(1..2)", "(1..@)", "(@..2)", "(1..n)", "(2..1)", "(1;2)", "(@;c)", "(@;@+1)"];
    choice([
        (12, with_operands(&["@"], domain)),
        (2, with_operands(&symbolic, inner)),
        (3, with_operands(&polynomial, inner)),
        (1, with_operands(&arithmetic, inner)),
        (2, with_operands(&multivalued, inner)),
    ])
}

fn atom(domain: Domain) -> Parts {
    let term = term(domain);
    choice([
        (2, word(&["a", "b"])),
        (7, template("@(@)", [word(&["p", "p", "p", "q", "q", "q", "-p"]), term.clone()])),
        (1, template("r(@,@)", [term.clone(), term])),
    ])
}

fn relation() -> Parts {
    word(&["=", "!=", "<", "<=", ">", ">="])
}

fn sign() -> Parts {
    word(&["", "", "", "", "not ", "not ", "not not "])
}

fn literal() -> Parts {
    let term = term(Domain::Computed);
    let comparison = template("@ @ @", [term.clone(), relation(), term.clone()]);
    let proposition = choice([
        (12, atom(Domain::Computed)),
        (1, word(&["p(_)", "q(_)", "r(_,_)", "p(f(_))", "#true", "#false"])),
        (1, template("r(@,_)", [term.clone()])),
        (5, comparison.clone()),
        (1, template("@ @ @", [comparison, relation(), term])),
    ]);
    template("@@", [sign(), proposition])
}

fn binding(name: &'static str, domain: Domain, literal: Parts) -> Parts {
    literal.prop_map(move |literal| Part::Binder(name, domain, Box::new(literal))).boxed()
}

/// Draws a literal that makes the variable safe.
fn binder(name: &'static str) -> Parts {
    let among = |patterns, domain| binding(name, domain, with_operands(patterns, Domain::Computed));
    choice([
        (8, among(&["p($)", "q($)", "p($)", "q($)", "r($,@)", "r(@,$)", "r($,_)"], Domain::Derived)),
        (
            5,
            among(&["d($)", "d($)", "d($)", "$ = 1..2", "$ = 0..n", "0 < $ < 3", "$ = (1;c)"], Domain::Input),
        ),
        (
            3,
            among(
                &["p($+1)", "q(2*$)", "$ = @+1", "$ = @", "p(f($))", "$ = 1..@", "p(-$)"],
                Domain::Computed,
            ),
        ),
    ])
}

/// Gives the element a condition, which may bind the local variable `Z`.
fn conditional(element: Parts) -> Parts {
    let literal = optional(40, literal());
    let condition = list(", ", [optional(67, binder("Z")), literal.clone(), literal]);
    [element, condition].prop_map(|parts| Part::Conditional(Box::new(parts))).boxed()
}

fn tuple() -> Parts {
    list(",", [term(Domain::Computed), optional(33, term(Domain::Computed))])
}

/// Puts one or two conditional elements in braces.
fn braces(element: Parts) -> Parts {
    let element = conditional(element);
    template("{ @ }", [list("; ", [element.clone(), optional(25, element)])])
}

fn aggregate(element: Parts) -> Parts {
    template("@@", [word(&["#count", "#count", "#sum", "#sum", "#sum+", "#min", "#max"]), braces(element)])
}

fn bound() -> Parts {
    choice([(7, word(&["0", "1", "1", "1", "2", "2", "n"])), (1, term(Domain::Computed))])
}

fn left_guard() -> Parts {
    optional(25, template("@ @", [bound(), relation()]))
}

fn right_guard() -> Parts {
    template("@ @", [relation(), bound()])
}

fn body_aggregate() -> Parts {
    choice([(1, braces(literal())), (2, aggregate(tuple()))])
}

fn conjunct() -> Parts {
    let guarded = list(" ", [left_guard(), body_aggregate(), right_guard()]);
    choice([(7, literal()), (1, conditional(literal())), (2, template("@@", [sign(), guarded]))])
}

fn head() -> Parts {
    let derived = choice([(3, atom(Domain::Derived)), (1, template("h(@)", [term(Domain::Computed)]))]);
    let disjunct = choice([
        (8, derived.clone()),
        (1, template("not @", [atom(Domain::Computed)])),
        (1, conditional(derived.clone())),
    ]);
    let set = choice([(3, braces(derived.clone())), (1, aggregate(template("@ : @", [tuple(), derived])))]);
    choice([
        (2, list("; ", [optional(65, disjunct.clone()), optional(20, disjunct)])),
        (1, list(" ", [left_guard(), set, optional(55, right_guard())])),
    ])
}

fn rule() -> Parts {
    let assignment = binding("N", Domain::Computed, template("$ = @", [body_aggregate()]));
    let conjunct = optional(50, conjunct());
    let binders = [optional(72, binder("X")), optional(28, binder("Y")), optional(12, assignment)];
    let body = list("; ", [list("; ", binders), conjunct.clone(), conjunct]);
    // The head seldom shares the name `Z` with the body, since clingo can confuse the two.
    let local = word(&["W", "W", "W", "Z"]);
    [head(), body, local].prop_map(|parts| Part::Rule(Box::new(parts))).boxed()
}
