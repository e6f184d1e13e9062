//! Generates random first-order entailments from seeds, for E to check.

use fastrand::Rng;
use itertools::Itertools;

const PREDICATES: [(&str, usize); 4] = [("p", 1), ("q", 1), ("e", 2), ("s", 0)];

/// What the sentences look like.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// In negation normal form.
    Any,
    /// Range-restricted rules.
    Rules,
    Horn,
    /// With all connectives.
    Nested,
}

/// One side of an entailment. Its axioms relate its private symbols to the shared ones.
pub struct Side {
    pub axioms: Vec<String>,
    pub main: String,
}

impl Side {
    /// Writes the side as a TPTP file, in which the main sentence has this role.
    pub fn text(&self, role: &str) -> String {
        let axioms = self
            .axioms
            .iter()
            .enumerate()
            .map(|(number, axiom)| format!("fof(a{number}, axiom, {axiom}).\n"));
        format!("{}fof(main, {role}, {}).\n", axioms.format(""), self.main)
    }

    /// Returns the conjunction of the axioms and the main sentence.
    pub fn as_premise(&self) -> String {
        format!("({})", self.axioms.iter().chain([&self.main]).join(" & "))
    }

    /// Returns the implication from the axioms to the main sentence.
    pub fn as_conclusion(&self) -> String {
        format!(
            "(($true{}) => {})",
            self.axioms.iter().map(|axiom| format!(" & {axiom}")).join(""),
            self.main
        )
    }
}

/// Draws one sentence, and makes it stronger for the left side and weaker for the right, with private symbols
/// that start with `left` and `right`. Every fourth right side has some signs flipped, so it may not follow.
pub fn entailment(seed: u64, shape: Shape) -> [Side; 2] {
    [true, false].map(|is_left| {
        let mut generator = SideGenerator {
            shared_random: Rng::with_seed(seed),
            side_random: Rng::with_seed(2 * seed + u64::from(is_left) + (1 << 40)),
            shape,
            is_left,
            flips_signs: !is_left && seed % 4 == 3,
            axioms: Vec::new(),
            private_count: 0,
        };
        let parts = (0..2).map(|_| {
            if matches!(shape, Shape::Any | Shape::Nested) {
                generator.formula(3, &[])
            } else {
                generator.rule()
            }
        });
        Side { main: format!("({})", parts.collect_vec().join(" & ")), axioms: generator.axioms }
    })
}

/// Draws a sentence with all connectives.
pub fn sentence(seed: u64) -> String {
    let [left, _] = entailment(seed, Shape::Nested);
    left.as_premise()
}

/// Writes one side of an entailment. Each method is named after the construct that it writes.
struct SideGenerator {
    /// The source of the choices that both sides make alike.
    shared_random: Rng,
    /// The source of the choices that only this side makes.
    side_random: Rng,
    shape: Shape,
    is_left: bool,
    flips_signs: bool,
    axioms: Vec<String>,
    private_count: usize,
}

fn application(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(",")) }
}

impl SideGenerator {
    fn fresh_private_symbol(&mut self) -> String {
        self.private_count += 1;
        format!("{}{}", if self.is_left { "left" } else { "right" }, self.private_count)
    }

    fn formula(&mut self, depth: usize, scope: &[String]) -> String {
        let connectives =
            if self.shape == Shape::Nested { &["&", "|", "=>", "<=>", "<~>"][..] } else { &["&", "|"] };
        match if depth == 0 { 0 } else { self.shared_random.usize(..7) } {
            0 => {
                let is_positive = self.shared_random.bool();
                self.literal(is_positive, scope)
            }
            1..4 => {
                let connective = connectives[self.shared_random.usize(..connectives.len())];
                format!(
                    "({} {connective} {})",
                    self.formula(depth - 1, scope),
                    self.formula(depth - 1, scope)
                )
            }
            _ => {
                let is_universal = self.shared_random.bool();
                let variable = format!("X{depth}");
                let is_skolemized = is_universal != self.is_left && self.side_random.bool();
                let term = if is_skolemized {
                    application(&self.fresh_private_symbol(), scope)
                } else {
                    variable.clone()
                };
                let body = self.formula(depth - 1, &[scope, &[term]].concat());
                if is_skolemized {
                    body
                } else {
                    format!("{}[{variable}]: {body}", if is_universal { '!' } else { '?' })
                }
            }
        }
    }

    fn rule(&mut self) -> String {
        let scope = ["X", "Y", "Z"].map(String::from);
        let guard = self.atom("e", &scope[..2], false);
        let body = self.literal(false, &scope[..2]);
        let head = self.literal(true, &scope);
        let connective = if self.shape == Shape::Rules && self.shared_random.bool() { '|' } else { '&' };
        format!("![X,Y]: ({guard} | {body} | ?[Z]: ({head} {connective} {}))", self.literal(true, &scope))
    }

    fn literal(&mut self, is_positive: bool, scope: &[String]) -> String {
        let is_positive = is_positive != (self.flips_signs && self.side_random.usize(..3) == 0);
        match PREDICATES.get(self.shared_random.usize(..=PREDICATES.len())) {
            None => {
                format!("{} {} {}", self.term(scope), if is_positive { "=" } else { "!=" }, self.term(scope))
            }
            Some((name, arity)) => {
                let arguments = (0..*arity).map(|_| self.term(scope)).collect_vec();
                self.atom(name, &arguments, is_positive)
            }
        }
    }

    /// Writes a literal. Half of the time, a private predicate replaces `name`, and an axiom relates the two.
    fn atom(&mut self, name: &str, arguments: &[String], is_positive: bool) -> String {
        let mut written = name.to_owned();
        if self.side_random.bool() {
            written = self.fresh_private_symbol();
            let variables = (0..arguments.len()).map(|index| format!("V{index}")).collect_vec();
            let [from, to] = if is_positive == self.is_left { [&written, name] } else { [name, &written] }
                .map(|predicate| application(predicate, &variables));
            let prefix =
                if variables.is_empty() { String::new() } else { format!("![{}]: ", variables.join(",")) };
            self.axioms.push(format!("{prefix}(~{from} | {to})"));
        }
        format!("{}{}", if is_positive { "" } else { "~" }, application(&written, arguments))
    }

    fn term(&mut self, scope: &[String]) -> String {
        match self.shared_random.usize(..8) {
            0 => format!("f({})", self.term(scope)),
            3.. if !scope.is_empty() => scope[self.shared_random.usize(..scope.len())].clone(),
            _ => {
                let constant = ["a", "b"][self.shared_random.usize(..2)].to_owned();
                if self.side_random.usize(..5) > 0 {
                    return constant;
                }
                let synonym = self.fresh_private_symbol();
                self.axioms.push(format!("{synonym} = {constant}"));
                synonym
            }
        }
    }
}
