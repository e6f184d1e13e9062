//! An aggregate as arithmetic on tallies.
//!
//! Elements whose tuples can never coincide are tallied apart, and a sum with a constant weight is
//! a multiple of a count. So `#sum { 1,V : yea(V); -1,V : nay(V) }` is a difference of two counts.
//! A factor that all weights have is taken out of their sum.

use itertools::Itertools;

use super::Encoder;
use super::literal::{compare, signed};
use super::tally::{Kind, Member, Tally};
use super::term::Choices;
use super::vocabulary::Worlds;
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Element, Literal, Proposition, Relation, Sign, variables,
};
use crate::logic::World;
use crate::logic::{Constructor, Formula, Function, Operator, Symbol, Term};

/// Beyond so many elements, an aggregate is one tally.
const MOST_TALLIED_APART: usize = 8;

/// An aggregate against one choice of its bounds' values.
pub(super) struct Bounded {
    /// Each tally's atom without its value, the variable for that value, and its factor in the total.
    summands: Vec<(Tally, Vec<Term>, Symbol, i64)>,
    bounds: Vec<(Relation, Term)>,
}

impl Bounded {
    /// That the aggregate has a value within its bounds.
    pub(super) fn holds(&self, world: World) -> Formula {
        self.with_values(world, self.within_bounds())
    }

    /// That it has a value outside them, which is the negation because tallies are functions.
    pub(super) fn fails(&self, world: World) -> Formula {
        self.with_values(world, !self.within_bounds())
    }

    fn with_values(&self, world: World, test: Formula) -> Formula {
        let atoms =
            self.summands.iter().map(|(tally, parameters, value, _)| tally.atom(world, parameters, value));
        let values = self.summands.iter().map(|(_, _, value, _)| value.clone()).collect();
        Formula::exists(values, Formula::and(atoms.chain([test])))
    }

    fn within_bounds(&self) -> Formula {
        let summands = self.summands.iter().map(|(_, _, value, factor)| match factor {
            1 => value.into(),
            _ => Term::operate(Operator::Multiply, &[Term::Number(*factor), value.into()]),
        });
        let total = summands
            .reduce(|sum, next| Term::operate(Operator::Add, &[sum, next]))
            .unwrap_or(Term::Number(0));
        Formula::and(self.bounds.iter().map(|(relation, bound)| compare(&total, *relation, bound)))
    }
}

impl Encoder<'_> {
    /// The values of the bounds are among the choices.
    pub(super) fn aggregate(&mut self, aggregate: &Aggregate, choices: &mut Choices) -> Bounded {
        let bounds: Vec<_> =
            aggregate.guards().map(|guard| (guard.relation, self.term(&guard.term, choices))).collect();
        let elements = aggregate.elements.iter().enumerate();
        let members =
            elements.map(|(place, element)| self.member(aggregate.function, place, element)).collect();
        let counted_to = counted_to(&bounds);
        let summands = summands(aggregate.function, members).into_iter().map(|(kind, members, factor)| {
            let (tally, parameters) = Tally::new(kind, members, counted_to);
            self.tallies.push((tally.clone(), parameters.clone()));
            (tally, parameters, self.fresh("N"), factor)
        });
        Bounded { summands: summands.collect(), bounds }
    }

    pub(super) fn body_aggregate(&mut self, sign: Sign, aggregate: &Aggregate) -> Worlds {
        // clingo does not look at the elements then, so they may be unsafe and have no finite tally.
        if aggregate.guards().next().is_none() {
            return Worlds::rigid(signed(sign, Formula::TRUE));
        }
        let mut choices = Choices::default();
        let bounded = self.aggregate(aggregate, &mut choices);
        let there = if sign == Sign::Not { bounded.fails(World::There) } else { bounded.holds(World::There) };
        let here = if sign == Sign::Plain { bounded.holds(World::Here) } else { Formula::TRUE };
        Worlds { here: Formula::and([here, there.clone()]), there }.map(|formula| choices.for_some(formula))
    }

    fn member(&mut self, function: AggregateFunction, place: usize, element: &Element) -> Member {
        let mut choices = self.locals(element);
        let is_sum = matches!(function, AggregateFunction::Sum | AggregateFunction::SumPlus);
        let (weight, rest) = element.tuple.split_at(element.tuple.len().min(usize::from(is_sum)));
        let mut tuple = weight.iter().map(|weight| self.integer(weight, &mut choices)).collect_vec();
        tuple.extend(self.terms(rest, &mut choices));
        let mut condition = self.condition(&element.condition, &mut choices);
        if let Some(literal) = &element.literal {
            let (holds, identity) = self.counted_literal(literal, place, &mut choices);
            condition = Worlds::and([holds, condition]);
            if function == AggregateFunction::Braces {
                tuple = identity;
            }
        }
        let condition = condition.map(|formula| Formula::and([formula, choices.condition()]));
        Member { variables: choices.variables, tuple, condition }
    }

    /// The literal, and the tuple by which bare braces count it.
    fn counted_literal(
        &mut self,
        literal: &Literal,
        place: usize,
        choices: &mut Choices,
    ) -> (Worlds, Vec<Term>) {
        if let Proposition::Atom(atom) = &literal.proposition {
            let (holds, arguments) = self.atom(literal.sign, atom, choices);
            let kind = tag(&format!("{:?} {}", literal.sign, atom.name));
            return (holds, [kind].into_iter().chain(arguments).collect());
        }
        let earlier = choices.variables.len();
        let holds = self.literal(literal, choices);
        let named = variables(literal).into_iter().map(|name| Term::Variable(Symbol::named(name)));
        let chosen = choices.variables[earlier..].iter().map(Term::from);
        (holds, [tag(&place.to_string())].into_iter().chain(named).chain(chosen).collect())
    }
}

/// A constant that no program can write.
pub(super) fn tag(text: &str) -> Term {
    Term::construct(Constructor::Named(format!("#{text}").into()), Vec::new())
}

/// How far it is worth spelling out what the counts mean, to settle these bounds.
fn counted_to(bounds: &[(Relation, Term)]) -> usize {
    let needed = |(relation, bound): &(Relation, Term)| match (relation, bound.number()) {
        (Relation::GreaterOrEqual | Relation::Less, Some(number @ 0..=4)) => number as usize,
        (_, Some(number @ 0..=3)) => number as usize + 1,
        _ => 1,
    };
    bounds.iter().map(needed).fold(1, usize::max)
}

/// Tallies whose values, each times its factor, add up to the aggregate's.
fn summands(function: AggregateFunction, mut members: Vec<Member>) -> Vec<(Kind, Vec<Member>, i64)> {
    let kind = match function {
        AggregateFunction::Braces | AggregateFunction::Count => Kind::Count,
        AggregateFunction::Sum => Kind::Sum,
        AggregateFunction::SumPlus => Kind::SumPlus,
        AggregateFunction::Min => Kind::Min,
        AggregateFunction::Max => Kind::Max,
    };
    members.retain(|member| kind == Kind::Count || !member.tuple.is_empty());
    if matches!(kind, Kind::Min | Kind::Max) {
        members.iter_mut().for_each(|member| member.tuple.truncate(1));
        return vec![(kind, members, 1)];
    }
    let summand = |mut class: Vec<Member>| {
        let weight =
            class.iter().map(|member| member.tuple.first()?.number()).all_equal_value().ok().flatten();
        let (kind, factor) = match (kind, weight) {
            (Kind::Sum, Some(weight)) => (Kind::Count, weight),
            (Kind::SumPlus, Some(weight)) => (Kind::Count, weight.max(0)),
            (Kind::Count, _) => (kind, 1),
            _ => (kind, take_out_factor(&mut class, kind)),
        };
        shorten_tuples(&mut class, usize::from(kind != Kind::Count));
        (kind, class, factor)
    };
    classes(members).into_iter().map(summand).collect()
}

/// Divides the weights by a number that each is written as a multiple of, and returns that.
fn take_out_factor(class: &mut [Member], kind: Kind) -> i64 {
    let (factors, weights): (Vec<_>, Vec<_>) = class.iter().map(|member| factored(&member.tuple[0])).unzip();
    match factors.into_iter().all_equal_value() {
        Ok(factor) if factor > 0 || factor < 0 && kind == Kind::Sum => {
            class.iter_mut().zip(weights).for_each(|(member, weight)| member.tuple[0] = weight);
            factor
        }
        _ => 1,
    }
}

fn factored(weight: &Term) -> (i64, Term) {
    let Term::Apply(Function::Operator(operator), operands) = weight else { return (1, weight.clone()) };
    let (outer, rest) = match (operator, &operands[..]) {
        (Operator::Multiply, [Term::Number(factor), rest] | [rest, Term::Number(factor)]) => (*factor, rest),
        (Operator::Subtract, [Term::Number(0), rest]) => (-1, rest),
        _ => return (1, weight.clone()),
    };
    let (inner, rest) = factored(rest);
    outer.checked_mul(inner).map_or_else(|| (1, weight.clone()), |factor| (factor, rest))
}

/// Groups the members so that no two groups can have a tuple in common.
fn classes(members: Vec<Member>) -> Vec<Vec<Member>> {
    if members.len() > MOST_TALLIED_APART {
        return vec![members];
    }
    let mut classes: Vec<Vec<Member>> = Vec::new();
    for member in members {
        let meets =
            |class: &mut Vec<Member>| class.iter().any(|other| may_coincide(&member.tuple, &other.tuple));
        let mut merged: Vec<Member> = classes.extract_if(.., meets).flatten().collect();
        merged.push(member);
        classes.push(merged);
    }
    classes
}

fn may_coincide(left: &[Term], right: &[Term]) -> bool {
    left.len() == right.len() && Formula::all_equal(left, right) != Formula::FALSE
}

/// Keeps of the tuples, after so many first terms, only what tells them apart.
fn shorten_tuples(class: &mut [Member], kept: usize) {
    let Ok(width) = class.iter().map(|member| member.tuple.len()).all_equal_value() else { return };
    let column = |place: usize| class.iter().map(|member| member.tuple[place].clone()).collect::<Vec<_>>();
    let first: Vec<_> = (0..kept).map(column).collect();
    let mut telling = Vec::new();
    (kept..width).for_each(|place| telling_columns(column(place), class, &mut telling));
    let telling = telling.into_iter().filter(|column| !first.contains(column)).sorted().dedup();
    let columns: Vec<_> = first.iter().cloned().chain(telling).collect();
    for (row, member) in class.iter_mut().enumerate() {
        member.tuple = columns.iter().map(|column| column[row].clone()).collect();
    }
}

fn telling_columns(column: Vec<Term>, class: &[Member], telling: &mut Vec<Vec<Term>>) {
    let varies =
        |(term, member): (&Term, &Member)| member.variables.iter().any(|variable| term.mentions(variable));
    match column.iter().map(|term| (term.constructor(), term.arguments().len())).all_equal_value() {
        Ok((Some(_), arity)) => (0..arity).for_each(|place| {
            telling_columns(
                column.iter().map(|term| term.arguments()[place].clone()).collect(),
                class,
                telling,
            );
        }),
        _ if column.iter().all_equal() && !column.iter().zip(class).any(varies) => {}
        _ => telling.push(column),
    }
}
