//! What holds between the values of two tallies, given how their tuples relate.

use itertools::Itertools;

use super::tally::{Kind, Tally, WORLDS, same_tuple, variable};
use crate::logic::World;
use crate::logic::{Formula, Term};

/// Tuples are rearranged only if they have at most so many terms beside their weight.
const WIDEST: usize = 3;

/// Which tuples of one tally are looked for in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Matching {
    SameOrder,
    /// Also with their terms in another order, or without some. The two sums need not be of one kind.
    AnyOrder,
}

/// If each tally has all the tuples of the other, in both worlds, they have the same values.
pub(crate) struct Identification {
    pub(crate) conditions: Vec<Formula>,
    pub(crate) consequence: Formula,
}

/// A tally's set of tuples in one world, for any arguments.
struct Tuples<'t> {
    tally: &'t Tally,
    world: World,
    arguments: Vec<Term>,
    /// The places of the terms that are looked at, if not all.
    places: Option<&'t [usize]>,
}

impl Tuples<'_> {
    fn seen(&self, tuple: &[Term]) -> Vec<Term> {
        self.places.map_or(tuple.to_vec(), |places| places.iter().map(|own| tuple[*own].clone()).collect())
    }

    fn some(&self, label: &str, test: &dyn Fn(&[Term]) -> Formula) -> Formula {
        self.tally.some(self.world, &self.arguments, label, test)
    }

    /// That the other has each tuple that passes the test.
    fn are_in(&self, other: &Tuples, test: &dyn Fn(&[Term]) -> Formula) -> Formula {
        !self.some("local", &|tuple| {
            let is_matched = other.some("match", &|found| same_tuple(&self.seen(tuple), &other.seen(found)));
            Formula::and([test(tuple), !is_matched])
        })
    }

    /// That the terms that are looked at tell the tuples apart.
    fn are_distinct(&self) -> Formula {
        !self.some("local", &|one| match self.seen(one) {
            seen if seen.len() == one.len() => Formula::FALSE,
            seen => self.some("match", &|two| {
                Formula::and([same_tuple(&seen, &self.seen(two)), !same_tuple(one, two)])
            }),
        })
    }

    /// That the other's value is no less: it has all that adds to this one, and this has all that takes from it.
    fn are_outweighed_by(&self, other: &Tuples) -> Formula {
        let zero = &Term::Number(0);
        let adds = |tuple: &[Term]| Formula::less(zero, &tuple[0]);
        let takes = |tuple: &[Term]| Formula::less(&tuple[0], zero);
        let losses = match (self.tally.kind, other.tally.kind) {
            (Kind::Count, _) => {
                return Formula::and([self.are_in(other, &|_| Formula::TRUE), self.are_distinct()]);
            }
            (Kind::Sum, Kind::Sum) => other.are_in(self, &takes),
            (_, Kind::Sum) => !other.some("local", &takes),
            _ => Formula::TRUE,
        };
        Formula::and([self.are_in(other, &adds), losses, self.are_distinct(), other.are_distinct()])
    }
}

impl Tally {
    /// What it takes for the two to be one, with parameters paired by name or else by place.
    pub(crate) fn identification(&self, other: &Tally) -> Option<Identification> {
        if self.kind != other.kind || self.parameters.len() != other.parameters.len() {
            return None;
        }
        let ours = self.arguments("parameter");
        let namesake = |global| Some(ours[self.globals.iter().position(|own| own == global)?].clone());
        let theirs =
            other.globals.iter().map(namesake).collect::<Option<_>>().unwrap_or_else(|| ours.clone());
        let (mut conditions, mut consequences, value) = (Vec::new(), Vec::new(), variable("value", 0));
        let pairs = [[(self, &ours), (other, &theirs)], [(other, &theirs), (self, &ours)]];
        for (world, [(small, inner), (large, outer)]) in WORLDS.into_iter().cartesian_product(pairs) {
            for member in
                small.members.iter().map(|member| member.instance("local", &small.parameters, inner))
            {
                let is_matched = large.some(world, outer, "match", &|found| same_tuple(&member.tuple, found));
                conditions.push(member.condition.at(world).implies(is_matched).closed());
            }
            consequences
                .push(small.atom(world, inner, &value).implies(large.atom(world, outer, &value)).closed());
        }
        Some(Identification { conditions, consequence: Formula::and(consequences) })
    }

    /// When the one count or sum is at most the other.
    pub(crate) fn compared_with(&self, other: &Tally, matching: Matching) -> Formula {
        match (self.kind, other.kind, matching) {
            (Kind::Count, Kind::Count, _) | (Kind::Sum, Kind::Sum, _) | (Kind::SumPlus, Kind::SumPlus, _) => {
            }
            (Kind::Sum | Kind::SumPlus, Kind::Sum | Kind::SumPlus, Matching::AnyOrder) => {}
            _ => return Formula::TRUE,
        }
        // Only the terms after the weight may change places.
        let fixed = usize::from(self.kind != Kind::Count);
        let orders = match (matching, self.width(), other.width()) {
            (Matching::AnyOrder, Some(own), Some(wide)) if own > wide => {
                return other.compared_with(self, matching);
            }
            (Matching::AnyOrder, Some(own), Some(wide)) if wide <= fixed + WIDEST => (fixed..wide)
                .permutations(own - fixed)
                .map(|rest| Some((0..fixed).chain(rest).collect_vec()))
                .collect(),
            _ => vec![None],
        };
        Formula::and(orders.iter().cartesian_product(WORLDS).map(|(places, world)| {
            let one = Tuples { tally: self, world, arguments: self.arguments("parameter"), places: None };
            let two = Tuples {
                tally: other,
                world,
                arguments: other.arguments("other"),
                places: places.as_deref(),
            };
            laws(&one, &two, matching)
        }))
    }

    /// How many terms its tuples have, if all have as many.
    fn width(&self) -> Option<usize> {
        self.members.iter().map(|member| member.tuple.len()).all_equal_value().ok()
    }
}

fn laws(one: &Tuples, two: &Tuples, matching: Matching) -> Formula {
    let values = [variable("value", 0), variable("value", 1)];
    let [first, second] = &values.each_ref().map(Term::from);
    let laws = match (one.tally.kind, matching) {
        // Signs would burden the many proofs that need no more than this.
        (Kind::Sum, Matching::SameOrder) => {
            let all = |_: &[Term]| Formula::TRUE;
            vec![
                Formula::and([one.are_in(two, &all), two.are_in(one, &all)])
                    .implies(Formula::equal(first, second)),
            ]
        }
        _ => vec![
            one.are_outweighed_by(two).implies(Formula::at_most(first, second)),
            two.are_outweighed_by(one).implies(Formula::at_most(second, first)),
        ],
    };
    let have = |(own, value): (&Tuples, _)| own.tally.atom(own.world, &own.arguments, value);
    let both = Formula::and([one, two].into_iter().zip(&values).map(have));
    Formula::and(laws.into_iter().map(|law| both.clone().implies(law).closed()))
}
