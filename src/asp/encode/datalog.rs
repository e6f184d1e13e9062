//! A rule of Datalog as a case of a definition, or as a sentence. Without recursion, conditions and small counts
//! are first-order.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::literal::{compare, signed};
use super::tally::same_tuple;
use crate::asp::semantics::Value;
use crate::asp::syntax as asp;
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conjunct, Element, Head, Predicate, Proposition, Relation, Rule, Sign,
    Walk, global_variables, over_tuples, variables,
};
use crate::base::{Map, Name, Set};
use crate::logic::Tag;
use crate::logic::{Case, Formula, Symbol, Term, without_equations};

/// A count is written out as so many different tuples at most, in so many ways.
const MOST_COUNTED: i64 = 4;
const MOST_WAYS: usize = 64;

/// What a rule has that Datalog has not.
type Beyond = &'static str;

pub(crate) fn relation_of(predicate: &Predicate) -> Symbol {
    Symbol::tagged(predicate.name.clone(), Tag::Arity(predicate.arity as u32))
}

/// Takes a safe rule without pools. A constraint has the empty head. The variables get this number.
pub(crate) fn case_of(rule: &Rule, number: u32) -> Result<Case, Beyond> {
    let mut reader = Reader {
        rule,
        number,
        globals: global_variables(rule),
        locals: Map::default(),
        condition: Vec::new(),
        anonymous: Vec::new(),
        made: 0,
    };
    let head = match (&rule.head, rule.single_head().map(|own| (own.sign, own.atoms()))) {
        (_, Some((Sign::Plain, [atom]))) => reader.arguments(atom)?,
        (Head::Disjunction(disjuncts), _) if disjuncts.is_empty() => Vec::new(),
        _ => return Err("a head that is not one atom"),
    };
    let conjuncts = rule.body.iter().map(|own| reader.conjunct(own));
    Ok(without_equations(Case { head, body: Formula::and(conjuncts.collect::<Result<Vec<_>, _>>()?) }))
}

struct Reader<'r> {
    rule: &'r Rule,
    number: u32,
    globals: Set<Name>,
    /// The variables and the literals of the condition at hand.
    locals: Map<Name, Symbol>,
    condition: Vec<asp::Literal>,
    /// The variables for `_` that have no quantifier yet.
    anonymous: Vec<Symbol>,
    made: usize,
}

impl Reader<'_> {
    fn conjunct(&mut self, conjunct: &Conjunct) -> Result<Formula, Beyond> {
        match conjunct {
            Conjunct::Literal(literal) => self.literal(literal),
            Conjunct::Conditional(own)
                if (&variables(&own.literal) - &self.globals).is_subset(&variables(&own.condition[..])) =>
            {
                Ok(!self.for_some(own, &own.condition, |this| Ok(!this.closed_literal(&own.literal)?))?)
            }
            Conjunct::Conditional(_) => Err("a variable that stands only before a colon"),
            Conjunct::Aggregate(sign, aggregate) => Ok(signed(*sign, self.count(aggregate)?)),
            Conjunct::Theory(..) => Err("theory atoms"),
        }
    }

    /// That the condition and the rest hold for some values of the node's local variables.
    fn for_some(
        &mut self,
        node: &impl Walk,
        condition: &[asp::Literal],
        rest: impl FnOnce(&mut Self) -> Result<Formula, Beyond>,
    ) -> Result<Formula, Beyond> {
        let (outer, names) = (self.anonymous.len(), &variables(node) - &self.globals);
        self.locals = names.into_iter().map(|name| (name.clone(), self.fresh(&name))).collect();
        self.condition = condition.to_vec();
        let mut bound = self.locals.values().cloned().collect_vec();
        let mut parts: Vec<Formula> = condition.iter().map(|own| self.literal(own)).try_collect()?;
        parts.push(rest(self)?);
        bound.extend(self.anonymous.drain(outer..));
        self.condition.clear();
        Ok(Formula::exists(bound, Formula::and(parts)))
    }

    fn binders(&self) -> Vec<&asp::Literal> {
        self.rule.body.iter().filter_map(Conjunct::literal).chain(&self.condition).collect()
    }

    fn count(&mut self, aggregate: &Aggregate) -> Result<Formula, Beyond> {
        let is_of_atoms =
            |own: &Element| own.literal.iter().all(|own| own.sign == Sign::Plain && own.atoms().len() == 1);
        if !matches!(aggregate.function, AggregateFunction::Braces | AggregateFunction::Count) {
            return Err("sums, minima or maxima");
        } else if !aggregate.elements.iter().all(is_of_atoms) {
            return Err("braces around anything but atoms");
        }
        let (elements, mut bounds) = (over_tuples(aggregate, self.rule).elements, Vec::new());
        for guard in aggregate.guards() {
            let Some(Value::Integer(bound)) = Value::of(&guard.term) else { return Err("counts as values") };
            let mut reaches = |least: i64| match least <= MOST_COUNTED {
                true if elements.len().saturating_pow(least.max(0) as u32) <= MOST_WAYS => {
                    self.distinct(&elements, least, &[])
                }
                _ => Err("counts beyond 3, or of many elements"),
            };
            bounds.push(match guard.relation {
                Relation::GreaterOrEqual => reaches(bound)?,
                Relation::Less => !reaches(bound)?,
                Relation::Greater => reaches(bound + 1)?,
                Relation::LessOrEqual => !reaches(bound + 1)?,
                Relation::Equal => Formula::and([reaches(bound)?, !reaches(bound + 1)?]),
                Relation::NotEqual => Formula::or([!reaches(bound)?, reaches(bound + 1)?]),
            });
        }
        Ok(Formula::and(bounds))
    }

    /// That the elements give so many tuples besides these.
    fn distinct(
        &mut self,
        elements: &[Element],
        count: i64,
        earlier: &[Vec<Term>],
    ) -> Result<Formula, Beyond> {
        if count <= 0 {
            return Ok(Formula::TRUE);
        }
        let ways = elements.iter().map(|element| {
            self.for_some(element, &element.condition, |this| {
                let tuple: Vec<Term> = element.tuple.iter().map(|own| this.term(own)).try_collect()?;
                let is_new = Formula::and(earlier.iter().map(|other| !same_tuple(&tuple, other)));
                Ok(Formula::and([is_new, this.distinct(elements, count - 1, &[earlier, &[tuple]].concat())?]))
            })
        });
        Ok(Formula::or(ways.collect::<Result<Vec<_>, _>>()?))
    }

    /// A plain literal leaves the variables for its `_` free.
    fn literal(&mut self, literal: &asp::Literal) -> Result<Formula, Beyond> {
        match literal.sign {
            Sign::Plain => self.proposition(literal),
            _ => self.closed_literal(literal),
        }
    }

    fn closed_literal(&mut self, literal: &asp::Literal) -> Result<Formula, Beyond> {
        let outer = self.anonymous.len();
        let formula = self.proposition(literal)?;
        Ok(signed(literal.sign, Formula::exists(self.anonymous.split_off(outer), formula)))
    }

    fn proposition(&mut self, literal: &asp::Literal) -> Result<Formula, Beyond> {
        match &literal.proposition {
            Proposition::Boolean(truth) => Ok(Formula::truth(*truth)),
            Proposition::Atom(atom) => {
                Ok(Formula::atom(relation_of(&atom.predicate()), self.arguments(atom)?))
            }
            Proposition::Pool(_) => Err("a pool"),
            Proposition::Comparison(..)
                if let Some((term, [low, high])) = range(literal, &self.binders()) =>
            {
                let term = &self.term(term)?;
                Ok(Formula::and([
                    Formula::at_most(&Term::Number(low), term),
                    Formula::at_most(term, &Term::Number(high)),
                ]))
            }
            Proposition::Comparison(..) => {
                let links = literal.links().map(|(left, relation, right)| self.link(left, relation, right));
                Ok(Formula::and(links.collect::<Result<Vec<_>, _>>()?))
            }
        }
    }

    /// Two tuples of one length are equal if their terms are.
    fn link(&mut self, left: &asp::Term, relation: Relation, right: &asp::Term) -> Result<Formula, Beyond> {
        match (left, relation, right) {
            (_, Relation::NotEqual, _) => Ok(!self.link(left, Relation::Equal, right)?),
            (asp::Term::Function(f, xs), Relation::Equal, asp::Term::Function(g, ys))
                if f == g && xs.len() == ys.len() =>
            {
                let links = xs.iter().zip(ys).map(|(x, y)| self.link(x, relation, y));
                Ok(Formula::and(links.collect::<Result<Vec<_>, _>>()?))
            }
            _ => Ok(compare(&self.term(left)?, relation, &self.term(right)?)),
        }
    }

    fn fresh(&mut self, name: &str) -> Symbol {
        self.made += 1;
        Symbol::numbered(format_smolstr!("{name}#{}", self.made), self.number)
    }

    fn arguments(&mut self, atom: &asp::Atom) -> Result<Vec<Term>, Beyond> {
        if atom.name.starts_with('-') {
            return Err("classical negation");
        }
        atom.arguments.iter().map(|own| self.term(own)).try_collect()
    }

    fn term(&mut self, term: &asp::Term) -> Result<Term, Beyond> {
        match term {
            asp::Term::Variable(name, _) => Ok(Term::Variable(
                self.locals.get(name).cloned().unwrap_or_else(|| Symbol::numbered(name.clone(), self.number)),
            )),
            asp::Term::Anonymous(_) => {
                let variable = self.fresh("_");
                self.anonymous.push(variable.clone());
                Ok(Term::Variable(variable))
            }
            _ => Value::of(term).map(|own| own.to_logic()).ok_or(match term {
                asp::Term::Interval(..) => {
                    "an interval that is long, has variables, or stands in a condition"
                }
                asp::Term::Function(..) => "function terms or tuples with variables or intervals",
                _ => "arithmetic on variables, or that has no value",
            }),
        }
    }
}

/// The term and the bounds, if the literal is `term = low..high` and one of these atoms binds the term. All that
/// lies between two integers is one.
pub(crate) fn range<'l>(
    literal: &'l asp::Literal,
    around: &[&asp::Literal],
) -> Option<(&'l asp::Term, [i64; 2])> {
    let (term, Relation::Equal, interval) = literal.links().exactly_one().ok()? else { return None };
    let mut atoms = around.iter().filter(|own| own.sign == Sign::Plain).flat_map(|own| own.atoms());
    let bounds = bounds(interval).filter(|_| literal.sign == Sign::Plain)?;
    atoms.any(|atom| atom.arguments.contains(term)).then_some((term, bounds))
}

/// Those of an interval of numbers.
pub(crate) fn bounds(interval: &asp::Term) -> Option<[i64; 2]> {
    let asp::Term::Interval(low, high) = interval else { return None };
    match (Value::of(low)?, Value::of(high)?) {
        (Value::Integer(low), Value::Integer(high)) => Some([low, high]),
        _ => None,
    }
}
