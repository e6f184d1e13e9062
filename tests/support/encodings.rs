//! Draws small encodings, refactors them in ways that keep their answers, and makes small slips in them.
//!
//! The inputs are `d/1` and `e/2`. The rules derive `p0` to `p4`, of which some are shown, and may be
//! recursive, choose, count and pay costs.

use std::fmt;

use fastrand::Rng;
use itertools::Itertools;

pub const INPUTS: &str = "d/1,e/2";

const VARIABLES: [&str; 3] = ["X", "Y", "Z"];

#[derive(Clone, PartialEq)]
struct Atom {
    name: String,
    arguments: Vec<String>,
}

#[derive(Clone, PartialEq)]
enum Literal {
    Positive(Atom),
    Negative(Atom),
    Comparison(String, &'static str, String),
    /// A function over the local variable `L` of the atom, and a bound such as `>= 2`.
    Aggregate(&'static str, Atom, String),
    /// The first atom holds for each `L` of the second.
    Conditional(Atom, Atom),
}

#[derive(Clone, PartialEq)]
enum Head {
    Normal(Atom),
    Choice(Atom),
    /// A choice over the `L` of the second atom, with a bound.
    Bounded(Atom, Atom, &'static str),
    Disjunction(Atom, Atom),
    Constraint,
    /// The weight, the priority and the rest of the tuple.
    Cost(String, u8, Vec<String>),
}

#[derive(Clone, PartialEq)]
struct Rule {
    head: Head,
    body: Vec<Literal>,
}

/// Some rules, and the predicates that they show.
#[derive(Clone)]
pub struct Encoding {
    rules: Vec<Rule>,
    shown: Vec<(String, usize)>,
    helper_count: usize,
}

fn pick<T: Clone>(random: &mut Rng, items: &[T]) -> T {
    items[random.usize(..items.len())].clone()
}

impl Atom {
    /// Draws an atom of one of the predicates, each argument from the `terms`.
    fn draw(random: &mut Rng, predicates: &[(String, usize)], terms: &[String]) -> Atom {
        let (name, arity) = pick(random, predicates);
        Atom { name, arguments: (0..arity).map(|_| pick(random, terms)).collect() }
    }

    /// Draws an atom that has the local variable `L`.
    fn draw_local(random: &mut Rng, predicates: &[(String, usize)], terms: &[String]) -> Atom {
        let wide = predicates.iter().filter(|(_, arity)| *arity > 0).cloned().collect_vec();
        let mut atom = Atom::draw(random, &wide, terms);
        let position = random.usize(..atom.arguments.len());
        atom.arguments[position] = "L".into();
        atom
    }
}

impl Literal {
    fn atoms_mut(&mut self) -> Vec<&mut Atom> {
        match self {
            Literal::Positive(atom) | Literal::Negative(atom) | Literal::Aggregate(_, atom, _) => vec![atom],
            Literal::Conditional(atom, condition) => vec![atom, condition],
            Literal::Comparison(..) => Vec::new(),
        }
    }
}

/// Returns the global variables in the text of something.
fn variables(text: impl ToString) -> Vec<String> {
    let text = text.to_string();
    VARIABLES.into_iter().filter(|variable| text.contains(variable)).map(String::from).collect()
}

/// Returns the variables that the positive atoms bind.
fn bound_variables(body: &[Literal]) -> Vec<String> {
    variables(body.iter().filter(|literal| matches!(literal, Literal::Positive(_))).join(""))
}

impl Rule {
    fn draw(random: &mut Rng, derived: &[(String, usize)], level: usize) -> Rule {
        let mut below = vec![("d".to_owned(), 1), ("e".to_owned(), 2), ("e".to_owned(), 2)];
        // Now and then a rule reads its own level or a higher one, and so closes a cycle.
        below.extend_from_slice(&derived[..derived.len().min(level + pick(random, &[0, 0, 0, 1, 1, 2]))]);
        let all_variables = VARIABLES.map(String::from);
        let mut body = (0..random.usize(1..=2))
            .map(|_| Literal::Positive(Atom::draw(random, &below, &all_variables)))
            .collect_vec();
        let mut terms = bound_variables(&body);
        if terms.is_empty() || random.u8(..8) == 0 {
            terms.push("1".into());
        }
        for _ in 0..pick(random, &[0, 0, 1, 1, 2]) {
            body.push(match random.u8(..8) {
                0..4 => Literal::Negative(Atom::draw(random, &below, &terms)),
                4 | 5 => {
                    let right = pick(random, &terms) + pick(random, &["", "", "+1"]);
                    Literal::Comparison(pick(random, &terms), pick(random, &["<", "<=", "!=", "="]), right)
                }
                6 => {
                    let bound = format!("{} {}", pick(random, &[">=", "<", "="]), random.u8(1..=2));
                    Literal::Aggregate(
                        pick(random, &["#count", "#count", "#sum", "#min"]),
                        Atom::draw_local(random, &below, &terms),
                        bound,
                    )
                }
                _ => {
                    let local = [&terms[..], &["L".into()]].concat();
                    Literal::Conditional(
                        Atom::draw(random, &below, &local),
                        Atom::draw_local(random, &below[..3], &terms),
                    )
                }
            });
        }
        let head = match (derived.get(level..=level), random.u8(..10)) {
            (None, 0..6) => Head::Constraint,
            (None, _) => {
                Head::Cost(pick(random, &terms), random.u8(..2), random.choose_multiple(terms.clone(), 2))
            }
            (Some(own), 0 | 1) => Head::Choice(Atom::draw(random, own, &terms)),
            (Some(own @ [(_, 1..)]), 2) => {
                let condition = Atom::draw_local(random, &below[..3], &terms);
                Head::Bounded(
                    Atom::draw_local(random, own, &terms),
                    condition,
                    pick(random, &["= 1", "<= 1", ">= 1"]),
                )
            }
            (Some(own), 3) if random.bool() => {
                Head::Disjunction(Atom::draw(random, own, &terms), Atom::draw(random, derived, &terms))
            }
            (Some(own), _) => Head::Normal(Atom::draw(random, own, &terms)),
        };
        Rule { head, body }
    }

    fn atoms_mut(&mut self) -> Vec<&mut Atom> {
        let mut atoms = match &mut self.head {
            Head::Normal(atom) | Head::Choice(atom) => vec![atom],
            Head::Bounded(one, other, _) | Head::Disjunction(one, other) => vec![one, other],
            Head::Constraint | Head::Cost(..) => Vec::new(),
        };
        atoms.extend(self.body.iter_mut().flat_map(Literal::atoms_mut));
        atoms
    }

    fn is_safe(&self) -> bool {
        variables(self) == bound_variables(&self.body)
    }
}

impl Encoding {
    pub fn draw(random: &mut Rng) -> Encoding {
        let derived = (0..random.usize(2..=5))
            .map(|index| (format!("p{index}"), pick(random, &[0, 1, 1, 1, 2, 2])))
            .collect_vec();
        let mut rules = Vec::new();
        // The level above the last predicate has the constraints and the costs.
        for level in 0..=derived.len() {
            rules.extend(
                (0..random.usize(usize::from(level < derived.len())..=2))
                    .map(|_| Rule::draw(random, &derived, level))
                    .collect_vec(),
            );
        }
        let mut shown =
            derived[..derived.len() - 1].iter().filter(|_| random.u8(..3) == 0).cloned().collect_vec();
        shown.extend(derived.last().cloned());
        Encoding { rules, shown, helper_count: 0 }
    }

    /// Makes one change that keeps the answers on every instance, if the drawn one applies.
    pub fn refactor(&mut self, random: &mut Rng) {
        let index = random.usize(..self.rules.len());
        match random.u8(..7) {
            0 | 1 => self.fold(index, random),
            2 => self.unfold(index),
            3 => self.rename(random),
            4 => self.hide_choice(index, random),
            5 => self.reword(index),
            _ => random.shuffle(&mut self.rules),
        }
    }

    /// Makes one small change that may well change the answers.
    pub fn slip(&mut self, random: &mut Rng) {
        let index = random.usize(..self.rules.len());
        let mut rule = self.rules[index].clone();
        let position = random.usize(..rule.body.len());
        let has_several = rule.body.len() > 1;
        match (random.u8(..6), &mut rule.head, &mut rule.body[position]) {
            (0, Head::Normal(atom), _) => rule.head = Head::Choice(atom.clone()),
            (0, Head::Choice(atom), _) => rule.head = Head::Normal(atom.clone()),
            (0, Head::Bounded(.., bound), _) => *bound = pick(random, &["= 1", "<= 1", "<= 2"]),
            (0..3, Head::Cost(.., tuple), _) => _ = tuple.pop(),
            (1, ..) if has_several => _ = rule.body.remove(position),
            (2, _, Literal::Negative(atom)) => rule.body[position] = Literal::Positive(atom.clone()),
            (_, _, Literal::Comparison(_, relation, _)) => *relation = pick(random, &["<", "<=", "!=", ">"]),
            (_, _, Literal::Aggregate(function, ..)) => *function = pick(random, &["#count", "#sum", "#max"]),
            (3, ..) => rule.body.push(Literal::Positive(Atom {
                name: "d".into(),
                arguments: vec![pick(random, &VARIABLES).into()],
            })),
            (_, _, literal) => literal.atoms_mut().into_iter().for_each(|atom| atom.arguments.reverse()),
        }
        if rule.is_safe() {
            self.rules[index] = rule;
        }
    }

    fn new_helper(&mut self, arguments: Vec<String>) -> Atom {
        self.helper_count += 1;
        Atom { name: format!("h{}", self.helper_count), arguments }
    }

    /// Moves some literals of a body into a helper, which keeps just the variables that the rest has too.
    fn fold(&mut self, index: usize, random: &mut Rng) {
        let (moved, kept): (Vec<_>, Vec<_>) =
            self.rules[index].body.iter().cloned().partition(|_| random.bool());
        let mut rest = Rule { body: kept, ..self.rules[index].clone() };
        let shared = variables(moved.iter().join(""))
            .into_iter()
            .filter(|variable| variables(&rest).contains(variable));
        let helper = self.new_helper(shared.collect());
        let definition = Rule { head: Head::Normal(helper.clone()), body: moved };
        if !definition.body.is_empty() && definition.is_safe() {
            rest.body.push(Literal::Positive(helper));
            self.rules[index] = rest;
            self.rules.push(definition);
        }
    }

    /// Puts the body of a normal rule for an atom that is spelt like its head, if nothing else derives that.
    fn unfold(&mut self, index: usize) {
        let definition = self.rules[index].clone();
        let Head::Normal(head) = &definition.head else { return };
        let derives = |rule: &&Rule| rule.head.to_string().contains(&head.name);
        if self.rules.iter().filter(derives).count() > 1
            || definition.body.iter().join("").contains(&head.name)
        {
            return;
        }
        let hidden = variables(&definition)
            .into_iter()
            .filter(|variable| !variables(head).contains(variable))
            .collect_vec();
        let call = Literal::Positive(head.clone());
        for rule in &mut self.rules {
            if rule.body.contains(&call)
                && !variables(&*rule).iter().any(|variable| hidden.contains(variable))
            {
                rule.body.retain(|literal| *literal != call);
                rule.body.extend(definition.body.iter().cloned());
            }
        }
    }

    /// Gives a predicate that is not shown another name, and reverses its arguments.
    fn rename(&mut self, random: &mut Rng) {
        let old = format!("p{}", random.u8(..5));
        if self.shown.iter().all(|(name, _)| *name != old) {
            let new = self.new_helper(Vec::new()).name;
            for atom in self.rules.iter_mut().flat_map(Rule::atoms_mut).filter(|atom| atom.name == old) {
                atom.name.clone_from(&new);
                atom.arguments.reverse();
            }
        }
    }

    /// Makes a choice through a helper: by guessing what is left out, or by a cycle through `not`.
    fn hide_choice(&mut self, index: usize, random: &mut Rng) {
        let Rule { head: Head::Choice(atom), body } = self.rules[index].clone() else { return };
        let helper = self.new_helper(variables(&atom));
        let with = |literal: Literal| [&body[..], &[literal]].concat();
        self.rules[index] =
            Rule { head: Head::Normal(atom.clone()), body: with(Literal::Negative(helper.clone())) };
        self.rules.push(match random.bool() {
            true => Rule { head: Head::Choice(helper), body },
            false => Rule { head: Head::Normal(helper), body: with(Literal::Negative(atom)) },
        });
    }

    /// Writes a bound as a constraint, a constraint through a helper, or a tag into the tuple of each cost.
    fn reword(&mut self, index: usize) {
        let Rule { head, body } = self.rules[index].clone();
        match head {
            Head::Constraint => {
                let helper = self.new_helper(Vec::new());
                self.rules[index].head = Head::Normal(helper.clone());
                self.rules.push(Rule { head: Head::Constraint, body: vec![Literal::Positive(helper)] });
            }
            Head::Bounded(atom, condition, ">= 1") => {
                self.rules[index].head = Head::Bounded(atom.clone(), condition.clone(), ">= 0");
                let helper =
                    self.new_helper([variables(format!("{atom}{condition}")), vec!["L".into()]].concat());
                let both = [atom, condition].map(Literal::Positive).to_vec();
                self.rules.push(Rule { head: Head::Normal(helper.clone()), body: both });
                let is_missing = Literal::Aggregate("#count", helper, "< 1".into());
                self.rules.push(Rule { head: Head::Constraint, body: [body, vec![is_missing]].concat() });
            }
            Head::Cost(..) => {
                for rule in &mut self.rules {
                    if let Head::Cost(.., tuple) = &mut rule.head {
                        tuple.insert(0, "tag".into());
                    }
                }
            }
            _ => {}
        }
    }
}

/// Draws facts over the inputs. Most are over few integers, and some have a name or a negative number.
pub fn instance(random: &mut Rng) -> String {
    let values: &[&str] =
        pick(random, &[&["1", "2"][..], &["1", "2"], &["1", "2", "3"], &["0", "1", "a"], &["-1", "2"]]);
    let nodes = values.iter().map(|value| format!("d({value})."));
    let edges = values.iter().cartesian_product(values).map(|(from, to)| format!("e({from},{to})."));
    let density = pick(random, &[0.2, 0.5, 0.7]);
    nodes.chain(edges).filter(|_| random.f32() < density).join(" ")
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.arguments[..] {
            [] => f.write_str(&self.name),
            arguments => write!(f, "{}({})", self.name, arguments.join(",")),
        }
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Literal::Positive(atom) => write!(f, "{atom}"),
            Literal::Negative(atom) => write!(f, "not {atom}"),
            Literal::Comparison(left, relation, right) => write!(f, "{left} {relation} {right}"),
            Literal::Aggregate(function, atom, bound) => write!(f, "{function} {{ L : {atom} }} {bound}"),
            Literal::Conditional(atom, condition) => write!(f, "{atom} : {condition}"),
        }
    }
}

impl fmt::Display for Head {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Head::Normal(atom) => write!(f, "{atom}"),
            Head::Choice(atom) => write!(f, "{{ {atom} }}"),
            Head::Bounded(atom, condition, bound) => write!(f, "{{ {atom} : {condition} }} {bound}"),
            Head::Disjunction(one, other) => write!(f, "{one}; {other}"),
            Head::Constraint | Head::Cost(..) => Ok(()),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let body = self.body.iter().join("; ");
        match &self.head {
            Head::Cost(weight, priority, tuple) => {
                write!(
                    f,
                    ":~ {body}. [{weight}@{priority}{}]",
                    tuple.iter().map(|term| format!(",{term}")).join("")
                )
            }
            head => write!(f, "{head} :- {body}."),
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.rules.iter().try_for_each(|rule| writeln!(f, "{rule}"))?;
        writeln!(f, "#defined d/1. #defined e/2.")?;
        self.shown.iter().try_for_each(|(name, arity)| writeln!(f, "#show {name}/{arity}."))
    }
}
