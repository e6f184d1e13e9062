//! One clause as one rule.
//!
//! | in the clause | in the rule |
//! |---|---|
//! | `a` here | `a` in the head |
//! | `¬a` here | `a` in the body |
//! | `a` there | `not a` |
//! | `¬a` there | `not not a`, or `a` in a constraint |
//! | `∃Y a(X,Y)` there | `not a(X,_)` |

use itertools::Itertools;

use super::term::with_variables;
use crate::asp::encode::predicate_of;
use crate::asp::syntax as asp;
use crate::asp::syntax::{
    Atom, BinaryOperator, Conditional, Conjunct, Literal, Proposition, Relation, Rule, Sign, Term, Walk,
    has_term, replace_terms,
};
use crate::base::{Map, Name, Set};
use crate::logic;
use crate::logic::World;
use crate::logic::{Disjuncts, Formula, Predicate, Quantifier, Symbol};

/// Rules that say here what the sentence says, and the same there. They need not be safe.
///
/// A constraint has the predicates that may not be read positively under `not not`.
pub(crate) fn rules(sentence: Formula, may_read: &dyn Fn(&asp::Predicate) -> bool) -> Option<Vec<Rule>> {
    // A rule can only have `∃` before a conjunction of literals.
    let is_existential = |part: &Formula| matches!(part, Formula::Quantified(Quantifier::Exists, ..));
    let clauses = sentence.miniscoped().by_cases(&is_existential).clauses(&|_| false)?;
    clauses.iter().map(|clause| rule(clause, may_read)).collect()
}

fn rule(clause: &Disjuncts, may_read: &dyn Fn(&asp::Predicate) -> bool) -> Option<Rule> {
    let (names, invented) = names(clause);
    let decoder = Decoder { names };
    let is_head = |part: &&Formula| matches!(part, Formula::Literal(own) if own.positive && world(own) == Some(World::Here));
    let (heads, body): (Vec<&Formula>, Vec<&Formula>) = clause.iter().partition(is_head);
    let head = heads.iter().map(|part| decoder.claim(part)).collect::<Option<Vec<_>>>()?;
    let mut rule = Rule::plain(head, []);
    for part in body {
        let mut conjunct = decoder.denial(part)?;
        if let Conjunct::Literal(literal @ Literal { sign: Sign::NotNot, .. }) = &mut conjunct
            && heads.is_empty()
            && literal.atoms().iter().all(|atom| may_read(&atom.predicate()))
        {
            literal.sign = Sign::Plain;
        }
        rule.body.push(conjunct);
    }
    drop_implied_type_tests(&mut rule);
    blank_singletons(&mut rule, &invented);
    Some(rule)
}

fn world(literal: &logic::Literal) -> Option<World> {
    let Predicate::Free(symbol) = &literal.atom.predicate else { return None };
    Some(predicate_of(symbol)?.1)
}

/// A name of its own for each variable, the user's if it is free, and those names that we made up.
fn names(clause: &Disjuncts) -> (Map<Symbol, Name>, Set<Name>) {
    let mut variables = Set::default();
    for part in clause {
        part.for_each_literal(|own| {
            own.atom.arguments.iter().for_each(|term| term.collect_variables(&mut variables))
        });
    }
    let is_written =
        |variable: &Symbol| variable.name.trim_start_matches('_').starts_with(char::is_uppercase);
    let firsts =
        variables.iter().filter(|variable| is_written(variable)).unique_by(|variable| &variable.name);
    let mut names: Map<Symbol, Name> =
        firsts.map(|variable| (variable.clone(), variable.name.clone())).collect();
    let (mut taken, mut invented): (Set<Name>, _) = (names.values().cloned().collect(), Set::default());
    for variable in &variables {
        names.entry(variable.clone()).or_insert_with(|| {
            let name =
                asp::fresh_variable(if is_written(variable) { &variable.name } else { "X" }, &mut taken);
            invented.insert(name.clone());
            name
        });
    }
    (names, invented)
}

struct Decoder {
    names: Map<Symbol, Name>,
}

impl Decoder {
    /// What says in a body that the formula is false.
    fn denial(&self, formula: &Formula) -> Option<Conjunct> {
        let Formula::Quantified(Quantifier::Exists, variables, body) = formula else {
            let mut literal = self.claim(&!formula.clone())?;
            if matches!(formula, Formula::Literal(own) if !own.positive && world(own) == Some(World::There)) {
                literal.sign = Sign::NotNot;
            }
            return Some(Conjunct::Literal(literal));
        };
        if body.any(&mut |literal| world(literal) == Some(World::Here)) {
            return None;
        }
        let mut condition: Vec<Literal> =
            body.clone().conjuncts().iter().map(|part| self.claim(part)).collect::<Option<_>>()?;
        let locals: Vec<&Name> = variables.iter().map(|variable| &self.names[variable]).collect();
        if let [only @ Literal { sign: Sign::Plain, proposition: Proposition::Atom(_), .. }] =
            &mut condition[..]
            && locals.iter().all(|name| is_bare_singleton(only, name))
            // clingo finds `not -p(_)` unsafe.
            && !only.atoms()[0].name.starts_with('-')
        {
            blank(only, |name| locals.contains(&name));
            return Some(Conjunct::Literal(Literal { sign: Sign::Not, ..only.clone() }));
        }
        let literal = Literal::new(Sign::Plain, Proposition::Boolean(false));
        Some(Conjunct::Conditional(Conditional { literal, condition, origin: Default::default() }))
    }

    /// The literal, whichever world it is in.
    fn claim(&self, formula: &Formula) -> Option<Literal> {
        let Formula::Literal(logic::Literal { positive, atom }) = formula else { return None };
        let variable = |symbol: &Symbol| Some(Term::variable(self.names.get(symbol)?.clone()));
        let arguments: Vec<Term> =
            atom.arguments.iter().map(|term| with_variables(term, &variable)).collect::<Option<_>>()?;
        let compare = |relation: Relation, left: &Term, right: &Term| {
            let relation = if *positive { relation } else { relation.opposite() };
            match asp::variables(left).is_empty() {
                true => Literal::comparison(right.clone(), relation.converse(), left.clone()),
                false => Literal::comparison(left.clone(), relation, right.clone()),
            }
        };
        match (&atom.predicate, &arguments[..]) {
            (Predicate::Equal, [left, right]) => Some(compare(Relation::Equal, left, right)),
            (Predicate::Less, [left, right]) => Some(compare(Relation::Less, left, right)),
            (Predicate::Integer, [term]) => positive.then(|| type_test(term)),
            (Predicate::Free(symbol), _) => {
                let sign = if *positive { Sign::Plain } else { Sign::Not };
                Some(Literal::atom(sign, Atom { name: predicate_of(symbol)?.0.name, arguments }))
            }
            _ => None,
        }
    }
}

/// `t = t+0`, which holds of integers alone.
pub(crate) fn type_test(term: &Term) -> Literal {
    let sum = Term::Binary(BinaryOperator::Add, Box::new(term.clone()), Box::new(Term::Integer(0)));
    Literal::comparison(term.clone(), Relation::Equal, sum)
}

/// An operand of arithmetic is an integer in every instance of the rule anyway, and so is a placeholder.
fn drop_implied_type_tests(rule: &mut Rule) {
    let tested = |conjunct: &Conjunct| {
        let literal = conjunct.literal()?;
        literal.links().next().map(|(term, ..)| term.clone()).filter(|term| *literal == type_test(term))
    };
    let mut rest = rule.clone();
    rest.body.retain(|conjunct| conjunct.literal().is_some() && tested(conjunct).is_none());
    let is_operand = |term: &Term| {
        has_term(&rest, |outer| matches!(outer, Term::Binary(..)) && outer.children().contains(term))
    };
    rule.body.retain(|conjunct| {
        tested(conjunct).is_none_or(|term| term.as_name().is_none() && !is_operand(&term))
    });
}

/// Writes `_` for a variable that we named, if it stands once, in a positive atom of the body.
fn blank_singletons(rule: &mut Rule, invented: &Set<Name>) {
    let singles: Vec<&Name> = invented.iter().filter(|name| asp::occurrences(rule, name) == 1).collect();
    for conjunct in &mut rule.body {
        if let Conjunct::Literal(
            literal @ Literal { sign: Sign::Plain, proposition: Proposition::Atom(_), .. },
        ) = conjunct
        {
            let own: Vec<&Name> =
                singles.iter().copied().filter(|name| is_bare_singleton(literal, name)).collect();
            blank(literal, |name| own.contains(&name));
        }
    }
}

/// Whether the variable occurs once, and outside arithmetic.
fn is_bare_singleton(node: &impl Walk, name: &Name) -> bool {
    asp::occurrences(node, name) == 1
        && !has_term(node, |term| term.is_computed() && asp::occurrences(term, name) > 0)
}

fn blank(literal: &mut Literal, is_blank: impl Fn(&Name) -> bool) {
    replace_terms(literal, |term| {
        matches!(term, Term::Variable(name, _) if is_blank(name)).then(|| Term::Anonymous(Default::default()))
    });
}
