//! Encodes a rule of Datalog as one case of its predicate's definition, in plain first-order logic.
//!
//! Without recursion one world is enough, and conditional literals and small counts are first-order:
//!
//! ```text
//! fork(X) :- node(X), 2 { edge(X,Y) }.      becomes      node(X) ∧ ∃Y ∃Z (edge(X,Y) ∧ edge(X,Z) ∧ Y ≠ Z)
//! ```
//!
//! Trusted: a rewriting of a Datalog query is proved about these formulas.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::literal::{compare, signed};
use super::tally::same_tuple;
use crate::asp::semantics::Value;
use crate::asp::syntax::{
    self as asp, Aggregate, AggregateFunction, Atom, Conjunct, Element, Head, Literal, Predicate,
    Proposition, Relation, Rule, Sign, Walk, global_variables, variables, with_explicit_tuples,
};
use crate::base::{Map, Name, Set};
use crate::logic::{Case, Formula, Symbol, Tag, Term, inline_equations};

/// The limit on the input: a count is written out as at most this many different tuples.
const MAX_COUNTED_TUPLES: i64 = 4;

/// The limit on the input: a count is written out with at most this many ways to pick tuples from its
/// elements.
const MAX_COUNT_CASES: usize = 64;

/// The error names a construct of the rule that is beyond Datalog.
type Encoded<T = Formula> = Result<T, &'static str>;

/// Returns the classical relation for a predicate of Datalog.
pub(crate) fn relation_of(predicate: &Predicate) -> Symbol {
    Symbol::tagged(predicate.name.clone(), Tag::Arity(predicate.arity as u32))
}

/// Encodes a safe rule without pools as a [`Case`]: the arguments of its head, and a formula for its body. A
/// constraint gets a head without arguments. The error names what is beyond Datalog in the rule.
///
/// All variables get the number `serial`, which keeps them apart from those of other rules.
pub(crate) fn encode_datalog_rule(rule: &Rule, serial: u32) -> Encoded<Case> {
    let mut encoder = DatalogEncoder {
        rule,
        serial,
        globals: global_variables(rule),
        locals: Map::default(),
        condition: Vec::new(),
        anonymous: Vec::new(),
        fresh_count: 0,
    };
    let head = match rule.single_head() {
        Some(head) if let (Sign::Plain, [atom]) = (head.sign, head.atoms()) => encoder.arguments(atom)?,
        _ if rule.head == Head::Disjunction(Vec::new()) => Vec::new(),
        _ => return Err("a head that is not one atom"),
    };
    let body = conjoin(rule.body.iter().map(|conjunct| encoder.conjunct(conjunct)))?;
    Ok(inline_equations(Case { head, body }))
}

/// Returns the conjunction of the parts, or the first error among all of them.
fn conjoin(parts: impl Iterator<Item = Encoded>) -> Encoded {
    parts.collect::<Encoded<Vec<_>>>().map(Formula::and)
}

/// The state of encoding one rule of Datalog.
struct DatalogEncoder<'r> {
    rule: &'r Rule,
    serial: u32,
    globals: Set<Name>,
    /// The local variables of the element or conditional literal that is being encoded.
    locals: Map<Name, Symbol>,
    /// The condition of that element or conditional literal.
    condition: Vec<Literal>,
    /// The variables for `_` that have no quantifier yet.
    anonymous: Vec<Symbol>,
    fresh_count: usize,
}

impl DatalogEncoder<'_> {
    /// Returns the formula for one conjunct of the body.
    fn conjunct(&mut self, conjunct: &Conjunct) -> Encoded {
        match conjunct {
            Conjunct::Literal(literal) => self.literal(literal),
            // `a : c` says that no instance of `c` fails `a`.
            Conjunct::Conditional(conditional) => {
                let literal = &conditional.literal;
                let condition = &conditional.condition[..];
                if !(&variables(literal) - &self.globals).is_subset(&variables(condition)) {
                    return Err("a variable that stands only before a colon");
                }
                Ok(!self
                    .exists_locals(conditional, condition, |encoder| Ok(!encoder.closed_literal(literal)?))?)
            }
            Conjunct::Aggregate(sign, aggregate) => Ok(signed(*sign, self.count(aggregate)?)),
            Conjunct::Theory(..) => Err("theory atoms"),
        }
    }

    /// Returns the formula `∃ locals (condition ∧ rest)` for `node`, an element or a conditional literal.
    ///
    /// Each call makes fresh copies of the node's local variables, and stores them in `self.locals`, where
    /// the callback `rest` finds them. A nested call overwrites them. The quantifier also binds each `_` that
    /// was left open inside it.
    fn exists_locals(
        &mut self,
        node: &impl Walk,
        condition: &[Literal],
        rest: impl FnOnce(&mut Self) -> Encoded,
    ) -> Encoded {
        let outer_anonymous = self.anonymous.len();
        let names = &variables(node) - &self.globals;
        self.locals = names.iter().map(|name| (name.clone(), self.fresh_variable(name))).collect();
        // `proposition` looks here for an atom that binds the `X` of `X = 1..9`.
        self.condition = condition.to_vec();
        let mut bound = self.locals.values().cloned().collect_vec();
        let body =
            Formula::and([conjoin(condition.iter().map(|literal| self.literal(literal)))?, rest(self)?]);
        bound.extend(self.anonymous.drain(outer_anonymous..));
        self.condition.clear();
        Ok(Formula::exists(bound, body))
    }

    /// Encodes a count whose bounds are small numbers: `{ p(X) } = 2` becomes "at least 2, and not at least
    /// 3".
    fn count(&mut self, aggregate: &Aggregate) -> Encoded {
        if !matches!(aggregate.function, AggregateFunction::Braces | AggregateFunction::Count) {
            return Err("sums, minima or maxima");
        }
        let mut counted = aggregate.elements.iter().flat_map(|element| &element.literal);
        if !counted.all(|literal| literal.sign == Sign::Plain && literal.atoms().len() == 1) {
            return Err("braces around anything but atoms");
        }
        let elements = with_explicit_tuples(aggregate, self.rule).elements;
        conjoin(aggregate.guards().map(|guard| {
            let bound = integer_value(&guard.term).ok_or("counts as values")?;
            let mut reaches = |count| self.has_at_least(&elements, count, &[]);
            Ok(match guard.relation {
                Relation::GreaterOrEqual => reaches(bound)?,
                Relation::Less => !reaches(bound)?,
                Relation::Greater => reaches(bound + 1)?,
                Relation::LessOrEqual => !reaches(bound + 1)?,
                Relation::Equal => Formula::and([reaches(bound)?, !reaches(bound + 1)?]),
                Relation::NotEqual => Formula::or([!reaches(bound)?, reaches(bound + 1)?]),
            })
        }))
    }

    /// Returns a formula that states that the elements of a count give at least `count` different tuples,
    /// none of which is among the `excluded` ones. This is how a count is written in first-order logic.
    ///
    /// At least 2 of `Y : e(Y)` is `∃Y₁ (e(Y₁) ∧ ∃Y₂ (e(Y₂) ∧ Y₂ ≠ Y₁))`. Each level of the recursion picks
    /// one tuple from any element, and excludes it from the levels below. Fails if the formula would be too
    /// large.
    fn has_at_least(&mut self, elements: &[Element], count: i64, excluded: &[Vec<Term>]) -> Encoded {
        if count <= 0 {
            return Ok(Formula::TRUE);
        }
        if count > MAX_COUNTED_TUPLES || elements.len().saturating_pow(count as u32) > MAX_COUNT_CASES {
            return Err("counts beyond 3, or of many elements");
        }
        let mut cases = Vec::new();
        for element in elements {
            // `exists_locals` makes fresh copies of the element's local variables, so that one element can
            // give a different tuple at each level.
            cases.push(self.exists_locals(element, &element.condition, |encoder| {
                let tuple = encoder.terms(&element.tuple)?;
                let is_new = Formula::and(excluded.iter().map(|earlier| !same_tuple(&tuple, earlier)));
                let rest = encoder.has_at_least(elements, count - 1, &[excluded, &[tuple]].concat())?;
                Ok(Formula::and([is_new, rest]))
            })?);
        }
        Ok(Formula::or(cases))
    }

    /// Encodes a literal. A positive one leaves the variables for its `_` to an outer quantifier.
    fn literal(&mut self, literal: &Literal) -> Encoded {
        if literal.sign == Sign::Plain { self.proposition(literal) } else { self.closed_literal(literal) }
    }

    /// Encodes a literal with each `_` quantified inside its sign: `not e(X,_)` is `¬∃Y e(X,Y)`.
    fn closed_literal(&mut self, literal: &Literal) -> Encoded {
        let outer_anonymous = self.anonymous.len();
        let formula = self.proposition(literal)?;
        Ok(signed(literal.sign, Formula::exists(self.anonymous.split_off(outer_anonymous), formula)))
    }

    /// Encodes a literal without its sign.
    fn proposition(&mut self, literal: &Literal) -> Encoded {
        match &literal.proposition {
            Proposition::Boolean(truth) => Ok(Formula::truth(*truth)),
            Proposition::Atom(atom) => {
                Ok(Formula::atom(relation_of(&atom.predicate()), self.arguments(atom)?))
            }
            Proposition::Pool(_) => Err("a pool"),
            Proposition::Comparison(..) => {
                // `X = 1..9` is just two inequalities if an atom beside it binds `X`.
                let neighbours = self.rule.body.iter().filter_map(Conjunct::literal).chain(&self.condition);
                let Some((term, bounds)) = as_range_test(literal, &neighbours.collect_vec()) else {
                    return conjoin(
                        literal
                            .comparisons()
                            .map(|(left, relation, right)| self.comparison(left, relation, right)),
                    );
                };
                let term = &self.term(term)?;
                let [low, high] = &bounds.map(Term::Number);
                Ok(Formula::and([Formula::at_most(low, term), Formula::at_most(term, high)]))
            }
        }
    }

    /// Encodes one comparison. `(X,Y) = (U,V)` is compared term by term, so it needs no function symbol.
    fn comparison(&mut self, left: &asp::Term, relation: Relation, right: &asp::Term) -> Encoded {
        match (left, relation, right) {
            (_, Relation::NotEqual, _) => Ok(!self.comparison(left, Relation::Equal, right)?),
            (
                asp::Term::Function(left_name, lefts),
                Relation::Equal,
                asp::Term::Function(right_name, rights),
            ) if left_name == right_name && lefts.len() == rights.len() => {
                conjoin(lefts.iter().zip(rights).map(|(left, right)| self.comparison(left, relation, right)))
            }
            _ => Ok(compare(&self.term(left)?, relation, &self.term(right)?)),
        }
    }

    fn fresh_variable(&mut self, name: &str) -> Symbol {
        self.fresh_count += 1;
        Symbol::numbered(format_smolstr!("{name}#{}", self.fresh_count), self.serial)
    }

    fn arguments(&mut self, atom: &Atom) -> Encoded<Vec<Term>> {
        if atom.name.starts_with('-') { Err("classical negation") } else { self.terms(&atom.arguments) }
    }

    fn terms(&mut self, terms: &[asp::Term]) -> Encoded<Vec<Term>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    /// Encodes a variable, or a term without variables that has exactly one value.
    fn term(&mut self, term: &asp::Term) -> Encoded<Term> {
        match term {
            asp::Term::Variable(name, _) => {
                // A variable that is not local to the current element is global.
                let global = Symbol::numbered(name.clone(), self.serial);
                Ok(self.locals.get(name).unwrap_or(&global).into())
            }
            asp::Term::Anonymous(_) => {
                let variable = self.fresh_variable("_");
                self.anonymous.push(variable.clone());
                Ok(Term::Variable(variable))
            }
            _ if let Some(value) = Value::from_term(term) => Ok(value.to_logic()),
            asp::Term::Interval(..) => {
                Err("an interval that is long, has variables, or stands in a condition")
            }
            asp::Term::Function(..) => Err("function terms or tuples with variables or intervals"),
            _ => Err("arithmetic on variables, or that has no value"),
        }
    }
}

/// Returns the term and the bounds of `term = low..high`, if a positive atom among `neighbours` binds the
/// term.
///
/// Such a literal is just a test, `low <= term <= high`, since all terms between two integers are integers.
///
/// An example is the `X = 1..9` of `a :- p(X), X = 1..9.` The `neighbours` are the literals beside it.
pub(crate) fn as_range_test<'l>(
    literal: &'l Literal,
    neighbours: &[&Literal],
) -> Option<(&'l asp::Term, [i64; 2])> {
    let (term, relation, interval) = literal.comparisons().exactly_one().ok()?;
    let bounds = interval_bounds(interval)?;
    let positive = neighbours.iter().filter(|neighbour| neighbour.sign == Sign::Plain);
    let is_bound = positive.flat_map(|neighbour| neighbour.atoms()).any(|atom| atom.arguments.contains(term));
    (literal.sign == Sign::Plain && relation == Relation::Equal && is_bound).then_some((term, bounds))
}

/// Returns the two ends of an interval, if they are integers.
pub(crate) fn interval_bounds(interval: &asp::Term) -> Option<[i64; 2]> {
    let asp::Term::Interval(low, high) = interval else { return None };
    Some([integer_value(low)?, integer_value(high)?])
}

fn integer_value(term: &asp::Term) -> Option<i64> {
    Value::from_term(term)?.as_integer()
}
