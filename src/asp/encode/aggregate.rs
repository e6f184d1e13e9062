//! Encodes an aggregate as arithmetic on tallies.
//!
//! Elements whose tuples can never coincide get separate tallies, and a sum with a constant weight is a
//! multiple of a count. So `#sum { 1,V : yea(V); -1,V : nay(V) }` is a difference of two counts. A factor
//! that all weights have is taken out of their sum. These steps make equal tallies of aggregates that are
//! written differently.
//!
//! Trusted: every proof about rules takes an aggregate to have the total of its summands for its value.

use itertools::Itertools;

use super::literal::{compare, marker, signed};
use super::tally::{Tally, TallyElement, TallyFunction, same_tuple};
use super::term::ValueScope;
use super::vocabulary::HtFormula;
use super::{RuleEncoder, variable_terms};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Element, Literal, Proposition, Relation, Sign, variables,
};
use crate::base::effort::{MAX_AXIOMATISED_COUNT, MAX_SEPARATELY_TALLIED_ELEMENTS};
use crate::logic::{Formula, Function, Operator, Symbol, Term, World};

/// An aggregate, for one choice of its bounds' values.
pub(super) struct EncodedAggregate {
    /// The tallies, each with the variable for its value.
    tallies: Vec<(Tally, Symbol)>,
    /// Says of those variables that the aggregate's value is within its bounds.
    within_bounds: Formula,
}

impl EncodedAggregate {
    /// Says that the aggregate has a value within its bounds in `world`, one of the two of here-and-there.
    fn holds(&self, world: World) -> Formula {
        self.bind_values(world, self.within_bounds.clone())
    }

    /// Says that the aggregate has a value outside its bounds in the *there* world of here-and-there.
    ///
    /// That is the negation of [`Self::holds`], because each tally has exactly one value.
    pub(super) fn fails(&self) -> Formula {
        self.bind_values(World::There, !self.within_bounds.clone())
    }

    /// Says that `test` holds of the values that the tallies have in `world`.
    fn bind_values(&self, world: World, test: Formula) -> Formula {
        let atoms = self.tallies.iter().map(|(tally, value)| tally.atom(world, &tally.globals, value));
        let values = self.tallies.iter().map(|(_, value)| value.clone()).collect();
        Formula::exists(values, Formula::and(atoms.chain([test])))
    }
}

impl RuleEncoder<'_> {
    /// Encodes an aggregate as a test on *tallies*, the relations that give the count, sum or extremum of a
    /// set of tuples. `#count { Y : e(X,Y) } > 2` becomes `tally(X,N)` and the test `N > 2`.
    ///
    /// The tallies are also added to `self.tallies`, so that the prover can be given their axioms. `scope`
    /// gains the variables and side conditions of the bounds' terms, and the caller quantifies it.
    pub(super) fn aggregate(&mut self, aggregate: &Aggregate, scope: &mut ValueScope) -> EncodedAggregate {
        let bounds =
            aggregate.guards().map(|guard| (guard.relation, self.term(&guard.term, scope))).collect_vec();
        // The axioms of a count are spelt out only as far as these bounds need.
        let exact_up_to = bounds.iter().map(count_threshold).fold(1, i64::max);
        let elements = aggregate.elements.iter().enumerate();
        let elements =
            elements.map(|(index, element)| self.element(aggregate.function, index, element)).collect();
        // The total is a sum of products, each a constant factor times the value of one tally.
        let mut tallies = Vec::new();
        let mut products = Vec::new();
        for Summand { function, elements, factor } in summands(aggregate.function, elements) {
            let tally = Tally::new(function, elements, exact_up_to as usize);
            let value = self.fresh_variable("N");
            products.push(match factor {
                1 => Term::from(&value),
                _ => Term::apply_operator(Operator::Multiply, &[Term::Number(factor), Term::from(&value)]),
            });
            self.tallies.push(tally.clone());
            tallies.push((tally, value));
        }
        let total =
            products.into_iter().reduce(|sum, product| Term::apply_operator(Operator::Add, &[sum, product]));
        let total = total.unwrap_or(Term::Number(0));
        let within_bounds =
            Formula::and(bounds.iter().map(|(relation, bound)| compare(&total, *relation, bound)));
        EncodedAggregate { tallies, within_bounds }
    }

    /// Encodes an aggregate of a body. Without `not`, it holds here only if its bounds hold in both worlds.
    pub(super) fn body_aggregate(&mut self, sign: Sign, aggregate: &Aggregate) -> HtFormula {
        // Without bounds clingo does not look at the elements, so they may be unsafe and have no finite
        // tally.
        if aggregate.guards().next().is_none() {
            return HtFormula::rigid(signed(sign, Formula::TRUE));
        }
        let mut scope = ValueScope::default();
        let encoded = self.aggregate(aggregate, &mut scope);
        // `not` and `not not` look only at the *there* world, so they add no condition on the *here* world.
        let there = if sign == Sign::Not { encoded.fails() } else { encoded.holds(World::There) };
        let here = if sign == Sign::Plain { encoded.holds(World::Here) } else { Formula::TRUE };
        HtFormula { here: Formula::and([here, there.clone()]), there }.map(|formula| scope.exists(formula))
    }

    /// Encodes an element of an aggregate as its local variables, its tuple, and the condition under which
    /// the tuple counts. A sum skips the tuples whose weight is no integer.
    ///
    /// `index` is the element's position, which keeps equal comparisons between bare braces apart.
    fn element(&mut self, function: AggregateFunction, index: usize, element: &Element) -> TallyElement {
        let mut scope = self.local_scope(element);
        let is_sum = matches!(function, AggregateFunction::Sum | AggregateFunction::SumPlus);
        let mut tuple = Vec::new();
        for term in &element.tuple {
            let is_weight = is_sum && tuple.is_empty();
            tuple.push(if is_weight { self.integer(term, &mut scope) } else { self.term(term, &mut scope) });
        }
        let mut condition = self.condition(&element.condition, &mut scope);
        if let Some(literal) = &element.literal {
            let (holds, literal_tuple) = self.counted_literal(literal, index, &mut scope);
            condition = HtFormula::and([holds, condition]);
            if function == AggregateFunction::Braces {
                tuple = literal_tuple;
            }
        }
        let condition = condition.map(|formula| Formula::and([formula, scope.condition()]));
        TallyElement { variables: scope.variables, tuple, condition }
    }

    /// Encodes the literal of the element at `index`, and returns the tuple by which bare braces count it.
    ///
    /// Equal atoms under equal signs count once, so their tuple is a marker for the sign and the name,
    /// followed by the arguments. A comparison counts once for each element and each assignment to its
    /// variables.
    fn counted_literal(
        &mut self,
        literal: &Literal,
        index: usize,
        scope: &mut ValueScope,
    ) -> (HtFormula, Vec<Term>) {
        if let Proposition::Atom(atom) = &literal.proposition {
            let (holds, mut tuple) = self.atom(literal.sign, atom, scope);
            let sign = match literal.sign {
                Sign::Plain => "Plain",
                Sign::Not => "Not",
                Sign::NotNot => "NotNot",
            };
            tuple.insert(0, marker(&format!("{sign} {}", atom.name)));
            return (holds, tuple);
        }
        let first_new = scope.variables.len();
        let holds = self.literal(literal, scope);
        let mut tuple = variable_terms(variables(literal));
        tuple.insert(0, marker(&index.to_string()));
        // The new variables are those for intervals and the like, each value of which also counts.
        tuple.extend(scope.variables[first_new..].iter().map(Term::from));
        (holds, tuple)
    }
}

/// Returns how far the axioms must count to settle the bound, or 1 if that is too far.
///
/// `>= 2` needs to know when the count reaches 2, and `= 2` also when it reaches 3.
fn count_threshold((relation, bound): &(Relation, Term)) -> i64 {
    match (relation, bound.as_number()) {
        (Relation::GreaterOrEqual | Relation::Less, Some(number @ 0..=MAX_AXIOMATISED_COUNT)) => number,
        (_, Some(number @ 0..MAX_AXIOMATISED_COUNT)) => number + 1,
        _ => 1,
    }
}

/// A multiple of the tally of some elements.
struct Summand {
    function: TallyFunction,
    elements: Vec<TallyElement>,
    factor: i64,
}

/// Splits an aggregate into summands that add up to its value. A minimum or a maximum is a single summand.
fn summands(function: AggregateFunction, mut elements: Vec<TallyElement>) -> Vec<Summand> {
    let function = match function {
        AggregateFunction::Braces | AggregateFunction::Count => TallyFunction::Count,
        AggregateFunction::Sum => TallyFunction::Sum,
        AggregateFunction::SumPlus => TallyFunction::SumPlus,
        AggregateFunction::Min => TallyFunction::Min,
        AggregateFunction::Max => TallyFunction::Max,
    };
    // An empty tuple has no weight.
    elements.retain(|element| function == TallyFunction::Count || !element.tuple.is_empty());
    if matches!(function, TallyFunction::Min | TallyFunction::Max) {
        for element in &mut elements {
            // Only the weight matters to an extremum, since repeating a weight does not change it.
            element.tuple.truncate(1);
        }
        return vec![Summand { function, elements, factor: 1 }];
    }
    disjoint_groups(elements).into_iter().map(|group| simplest_summand(function, group)).collect()
}

/// Returns the count or the sum of `elements` as a multiple of the simplest tally (the relation for an
/// aggregate's value), so that aggregates that are written differently share one. `#sum { 3,X : p(X) }` is 3
/// times `#count { X : p(X) }`.
fn simplest_summand(function: TallyFunction, mut elements: Vec<TallyElement>) -> Summand {
    let constant_weight = elements.iter().map(|element| element.tuple.first()?.as_number()).all_equal_value();
    let (function, factor) = match (function, constant_weight) {
        (TallyFunction::Count, _) => (function, 1),
        (TallyFunction::Sum, Ok(Some(weight))) => (TallyFunction::Count, weight),
        // `#sum+` ignores a negative weight.
        (TallyFunction::SumPlus, Ok(Some(weight))) => (TallyFunction::Count, weight.max(0)),
        _ => (function, extract_common_factor(&mut elements, function)),
    };
    shorten_tuples(&mut elements, function.weight_width());
    Summand { function, elements, factor }
}

/// Takes a constant factor out of the weights of a `#sum` or `#sum+`, and returns it, or 1 if there is none.
///
/// `#sum { 2*W,X : p(X,W) }` is 2 times `#sum { W,X : p(X,W) }`. Both then use the same *tally*, the relation
/// that stands for a sum's value, and so the prover need not reason about the two sums. The weight is the
/// first term of each tuple, and is changed in place.
fn extract_common_factor(elements: &mut [TallyElement], function: TallyFunction) -> i64 {
    match elements.iter().map(|element| split_factor(&element.tuple[0]).0).all_equal_value() {
        // Dividing by 0 would merge tuples. `#sum+` drops negative weights, so its factor must be positive.
        Ok(factor) if factor > 0 || factor < 0 && function == TallyFunction::Sum => {
            for element in elements {
                element.tuple[0] = split_factor(&element.tuple[0]).1.clone();
            }
            factor
        }
        _ => 1,
    }
}

/// Splits a weight into a constant factor and the rest: `-(2*W)` into -2 and `W`.
fn split_factor(weight: &Term) -> (i64, &Term) {
    let Term::Apply(Function::Operator(operator), operands) = weight else { return (1, weight) };
    let (outer, rest) = match (operator, &operands[..]) {
        (Operator::Multiply, [Term::Number(factor), rest] | [rest, Term::Number(factor)]) => (*factor, rest),
        (Operator::Subtract, [Term::Number(0), rest]) => (-1, rest),
        _ => return (1, weight),
    };
    let (inner, rest) = split_factor(rest);
    outer.checked_mul(inner).map_or((1, weight), |factor| (factor, rest))
}

/// Groups the elements so that no two groups can have a tuple in common. Equal tuples count once, so only the
/// values of such groups can be added up. Too many elements are left in one group.
fn disjoint_groups(elements: Vec<TallyElement>) -> Vec<Vec<TallyElement>> {
    if elements.len() > MAX_SEPARATELY_TALLIED_ELEMENTS {
        return vec![elements];
    }
    let mut groups: Vec<Vec<TallyElement>> = Vec::new();
    for element in elements {
        let overlapping = groups.extract_if(.., |group| {
            // The test is syntactic: tuples may coincide unless their equation simplifies to false.
            group.iter().any(|earlier| same_tuple(&element.tuple, &earlier.tuple) != Formula::FALSE)
        });
        let mut merged = overlapping.flatten().collect_vec();
        merged.push(element);
        groups.push(merged);
    }
    groups
}

/// The terms that all elements have at one position of their tuples.
type Column = Vec<Term>;

/// Keeps the first `weight_width` terms of each tuple, and of the others only what tells tuples apart.
///
/// The tuple `W,cost,f(X),X` of a sum becomes `W,X`.
fn shorten_tuples(elements: &mut [TallyElement], weight_width: usize) {
    // Tuples of different lengths are left as they are.
    let Ok(width) = elements.iter().map(|element| element.tuple.len()).all_equal_value() else { return };
    let column = |index: usize| elements.iter().map(|element| element.tuple[index].clone()).collect();
    let mut columns: Vec<Column> = (0..weight_width).map(column).collect();
    let rest = (weight_width..width).flat_map(|index| distinguishing_columns(column(index), elements));
    columns.extend(rest.filter(|column| !columns.contains(column)).sorted().dedup());
    for (row, element) in elements.iter_mut().enumerate() {
        element.tuple = columns.iter().map(|column| column[row].clone()).collect();
    }
}

/// Returns columns that tell the same tuples apart as `column` does.
///
/// A constructor that all elements share is replaced by its arguments. A term that all elements share, and
/// that has no local variable, tells nothing apart.
fn distinguishing_columns(column: Column, elements: &[TallyElement]) -> Vec<Column> {
    let shape = column.iter().map(|term| (term.constructor(), term.arguments().len())).all_equal_value();
    if let Ok((Some(_), arity)) = shape {
        let arguments = |index: usize| column.iter().map(|term| term.arguments()[index].clone()).collect();
        return (0..arity).flat_map(|index| distinguishing_columns(arguments(index), elements)).collect();
    }
    let mut locals = elements.iter().flat_map(|element| &element.variables);
    let is_constant = column.iter().all_equal() && !locals.any(|local| column[0].mentions(local));
    if is_constant { Vec::new() } else { vec![column] }
}
