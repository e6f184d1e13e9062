//! Turns each clause over the two worlds into one rule, as Heuer and Wernhard do.
//!
//! | in the clause | in the rule |
//! |---|---|
//! | `a` here | `a` in the head |
//! | `¬a` here | `a` in the body |
//! | `a` there | `not a` |
//! | `¬a` there | `not not a`, or `a` in a constraint |
//! | `∃Y a(X,Y)` there | `not a(X,_)` |

use itertools::Itertools;

use super::term::decode_terms;
use crate::asp::encode::predicate_of;
use crate::asp::syntax::{
    self as asp, Atom, BinaryOperator, Conditional, Conjunct, Literal, Proposition, Relation, Rule, Sign,
    Term, count_occurrences, has_term, substitute,
};
use crate::base::{Map, Name, Origin, Set};
use crate::logic::{self, Disjuncts, Formula, Predicate, Quantifier, Symbol, World};

/// Turns a classical sentence over the two worlds, such as an interpolant, into rules: one for each clause.
/// The rules say here what the sentence says, and the same there. They need not be safe. Returns `None` if
/// there are too many clauses, or if one cannot be written as a rule.
///
/// A constraint keeps `not not` before the predicates that `may_read` does not allow in a positive body.
pub(crate) fn decode_rules(
    sentence: Formula,
    may_read: impl Fn(&asp::Predicate) -> bool,
) -> Option<Vec<Rule>> {
    // A rule can only have `∃` before a conjunction of literals.
    let is_existential = |part: &Formula| matches!(part, Formula::Quantified(Quantifier::Exists, ..));
    // `|_| false` exempts no subformula from being multiplied out.
    let clauses = sentence.miniscope().miniscope_by_cases(&is_existential).to_cnf(&|_| false)?;
    clauses.iter().map(|clause| ClauseDecoder::new(clause).rule(clause, &may_read)).collect()
}

/// Returns the world in which the literal is read, if its predicate is one of the program's.
fn world_of(literal: &logic::Literal) -> Option<World> {
    Some(predicate_of(literal.free_predicate()?)?.1)
}

/// The names that the variables of one clause get in its rule.
#[derive(Default)]
struct ClauseDecoder {
    names: Map<Symbol, Name>,
    /// The names that the user did not write.
    invented: Set<Name>,
}

impl ClauseDecoder {
    /// Gives each variable a different name. The first variable with a user's name keeps it.
    fn new(clause: &Disjuncts) -> Self {
        let mut variables = Set::default();
        for disjunct in clause {
            disjunct.for_each_literal(|literal| {
                for term in &literal.atom.arguments {
                    term.collect_variables(&mut variables);
                }
            });
        }
        // A name is the user's if it is spelt as a variable of clingo.
        let is_users = |name: &str| name.trim_start_matches('_').starts_with(char::is_uppercase);
        let mut decoder = Self::default();
        let mut taken = Set::default();
        for variable in &variables {
            if is_users(&variable.name) && taken.insert(variable.name.clone()) {
                decoder.names.insert(variable.clone(), variable.name.clone());
            }
        }
        for variable in variables {
            if !decoder.names.contains_key(&variable) {
                let name = asp::fresh_variable(
                    if is_users(&variable.name) { &variable.name } else { "X" },
                    &mut taken,
                );
                decoder.invented.insert(name.clone());
                decoder.names.insert(variable, name);
            }
        }
        decoder
    }

    /// Returns the rule for a clause over the two worlds of here-and-there. Its positive atoms of the *here*
    /// world form the head, and each other disjunct is negated into the body. Returns `None` if some disjunct
    /// cannot be written. `may_read` says which predicates may stand in a positive body.
    fn rule(&self, clause: &Disjuncts, may_read: impl Fn(&asp::Predicate) -> bool) -> Option<Rule> {
        let mut head = Vec::new();
        let mut body = Vec::new();
        for disjunct in clause {
            match disjunct {
                Formula::Literal(literal) if literal.positive && world_of(literal) == Some(World::Here) => {
                    head.push(self.literal(disjunct)?);
                }
                _ => body.push(self.negation(disjunct)?),
            }
        }
        // In a constraint, `not not a` means the same as `a`.
        for conjunct in &mut body {
            if let Conjunct::Literal(literal) = conjunct
                && head.is_empty()
                && literal.sign == Sign::NotNot
                && literal.atoms().iter().all(|atom| may_read(&atom.predicate()))
            {
                literal.sign = Sign::Plain;
            }
        }
        let mut rule = Rule { body, ..Rule::from_literals(head, []) };
        drop_implied_integer_tests(&mut rule);
        self.anonymize_singletons(&mut rule);
        Some(rule)
    }

    /// Returns a conjunct of a body that says that this disjunct of a clause is false.
    ///
    /// `∃Y a(X,Y)` gives `not a(X,_)`, and `∃Y (a(Y) ∧ b(Y))` gives `#false : a(Y), b(Y)`. Both look only at
    /// the world there, so an `∃` over an atom of the world here gives `None`.
    fn negation(&self, disjunct: &Formula) -> Option<Conjunct> {
        let Formula::Quantified(Quantifier::Exists, variables, body) = disjunct else {
            let mut literal = self.literal(&!disjunct.clone())?;
            if disjunct
                .any_literal(&mut |literal| !literal.positive && world_of(literal) == Some(World::There))
            {
                // An atom of the *there* world is written `not not a`, since a plain `a` would mean *here*.
                literal.sign = Sign::NotNot;
            }
            return Some(Conjunct::Literal(literal));
        };
        if body.any_literal(&mut |literal| world_of(literal) == Some(World::Here)) {
            return None;
        }
        let conjuncts = body.clone().conjuncts();
        let mut condition: Vec<_> =
            conjuncts.iter().map(|conjunct| self.literal(conjunct)).collect::<Option<_>>()?;
        let locals = variables.iter().map(|variable| &self.names[variable]).collect_vec();
        if let [literal] = &mut condition[..]
            && locals.iter().all(|name| can_be_anonymous(literal, name))
            // clingo finds `not -p(_)` unsafe.
            && !literal.atoms()[0].name.starts_with('-')
        {
            for name in locals {
                anonymize(literal, name);
            }
            literal.sign = Sign::Not;
            return condition.pop().map(Conjunct::Literal);
        }
        let literal = Literal::new(Sign::Plain, Proposition::Boolean(false));
        Some(Conjunct::Conditional(Conditional { condition, ..literal.into() }))
    }

    /// Decodes a formula that is a literal, whichever world it is in. A comparison starts with its variables.
    fn literal(&self, formula: &Formula) -> Option<Literal> {
        let Formula::Literal(logic::Literal { positive, atom }) = formula else { return None };
        let arguments =
            decode_terms(&atom.arguments, &|symbol| self.names.get(symbol).cloned().map(Term::variable))?;
        let relation = match &atom.predicate {
            Predicate::Equal => Relation::Equal,
            Predicate::Less => Relation::Less,
            Predicate::Integer if *positive => return arguments.first().map(integer_test),
            Predicate::Free(symbol) => {
                let sign = if *positive { Sign::Plain } else { Sign::Not };
                return Some(Literal::atom(sign, Atom { name: predicate_of(symbol)?.0.name, arguments }));
            }
            _ => return None,
        };
        let relation = if *positive { relation } else { relation.opposite() };
        let [left, right] = arguments.try_into().ok()?;
        Some(if asp::variables(&left).is_empty() {
            Literal::comparison(right, relation.converse(), left)
        } else {
            Literal::comparison(left, relation, right)
        })
    }

    /// Writes `_` for each invented variable that occurs only once, in a positive atom of the body.
    fn anonymize_singletons(&self, rule: &mut Rule) {
        for name in &self.invented {
            if count_occurrences(rule, name) == 1 {
                for conjunct in &mut rule.body {
                    if let Conjunct::Literal(literal) = conjunct
                        && can_be_anonymous(literal, name)
                    {
                        anonymize(literal, name);
                    }
                }
            }
        }
    }
}

/// Returns `t = t+0`, which holds only of integers.
pub(crate) fn integer_test(term: &Term) -> Literal {
    let sum = Term::Binary(BinaryOperator::Add, term.clone().into(), Term::Integer(0).into());
    Literal::comparison(term.clone(), Relation::Equal, sum)
}

/// Returns the `t` of a conjunct `t = t+0`.
fn tested_term(conjunct: &Conjunct) -> Option<&Term> {
    let literal = conjunct.literal()?;
    let (term, ..) = literal.comparisons().next()?;
    (*literal == integer_test(term)).then_some(term)
}

/// Tidies a decoded rule: drops the test `t = t+0` where `t` is an integer in every instance anyway. That is
/// so if `t` is a placeholder (a name such as `n` that stands for a number) or an operand of arithmetic.
fn drop_implied_integer_tests(rule: &mut Rule) {
    let mut rest = rule.clone();
    rest.body.retain(|conjunct| conjunct.literal().is_some() && tested_term(conjunct).is_none());
    let is_operand = |term: &Term| {
        has_term(&rest, |outer| matches!(outer, Term::Binary(..)) && outer.children().contains(term))
    };
    rule.body.retain(|conjunct| {
        tested_term(conjunct).is_none_or(|term| term.as_name().is_none() && !is_operand(term))
    });
}

/// Whether the literal is a positive atom that has the variable exactly once, and outside arithmetic.
fn can_be_anonymous(literal: &Literal, variable: &Name) -> bool {
    literal.sign == Sign::Plain
        && !literal.atoms().is_empty()
        && count_occurrences(literal, variable) == 1
        && !has_term(literal, |term| term.is_computed() && count_occurrences(term, variable) > 0)
}

/// Writes `_` for the variable.
fn anonymize(literal: &mut Literal, variable: &Name) {
    substitute(literal, |name| (name == variable).then_some(&Term::Anonymous(Origin(None))));
}
