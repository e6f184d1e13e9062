//! Which variables the literals of a block bind.
//!
//! A variable is bound by matching (in an atom, or on one side of an `=` whose other side is bound),
//! or by linear inequalities that put it between two numbers.

use itertools::Itertools;

use super::Unbound;
use super::block::{ANONYMOUS, Block, Kind, denies_chain};
use super::linear::{Inequality, Names, Side, inequalities, matched};
use crate::asp::syntax::*;
use crate::base::{Name, Set};

/// Beyond so many cases, further denied chains are taken to bind nothing.
const MOST_CASES: usize = 64;

/// What holds of the variables in a block and those around it.
#[derive(Clone)]
pub(super) struct Known {
    names: Names,
    bound: Set<Name>,
    limits: Set<(Name, Side)>,
}

/// Once the first variables are bound, so are the second.
type Step = (Set<Name>, Set<Name>);

type Link<'a> = (&'a Term, Relation, &'a Term);

impl Known {
    pub(super) fn new(names: Names) -> Known {
        Known { names, bound: Set::default(), limits: Set::default() }
    }

    /// In `sum >= number`, a summand is limited from below if all others are from above.
    fn infer_limits(&mut self, inequalities: &[Inequality]) {
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, self.limits.len()) != self.limits.len() {
            for summands in inequalities {
                let open = summands.iter().filter(|&summand| !self.limits.contains(summand)).collect_vec();
                let limited = match open[..] {
                    [] => summands.iter().collect(),
                    [_] => open,
                    _ => Vec::new(),
                };
                self.limits.extend(limited.into_iter().map(|(name, side)| (name.clone(), side.other())));
            }
        }
        let between =
            self.limits.iter().filter(|(name, side)| self.limits.contains(&(name.clone(), side.other())));
        self.bound.extend(between.map(|(name, _)| name.clone()));
    }

    fn take_steps(&mut self, mut steps: Vec<Step>) {
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, steps.len()) != steps.len() {
            steps.retain(|(needed, given)| {
                let ready = needed.is_subset(&self.bound);
                if ready {
                    self.bound.extend(given.iter().cloned());
                }
                !ready
            });
        }
    }
}

impl Block {
    pub(super) fn check(&self, around: &Known, unbound: &mut Unbound) {
        for links in self.cases() {
            let mut known = around.clone();
            if self.kind != Kind::WithoutBounds {
                known.infer_limits(&self.inequalities(&links, known.names));
            }
            known.take_steps(self.steps(&links));
            self.report(&links, &mut known, unbound);
            self.inner.iter().for_each(|inner| inner.check(&known, unbound));
        }
    }

    /// The comparisons that hold, for each way in which the denied chains can fail.
    fn cases(&self) -> Vec<Vec<Link<'_>>> {
        let mut cases = vec![Vec::new()];
        for literal in &self.literals {
            let denied = literal.links().map(|(left, relation, right)| (left, relation.opposite(), right));
            let links =
                if literal.sign == Sign::Not { denied.collect_vec() } else { literal.links().collect() };
            if !denies_chain(literal) {
                cases.iter_mut().for_each(|case| case.extend(&links));
            } else if cases.len() * links.len() > MOST_CASES {
                let inert = links.iter().map(|&(left, _, right)| (left, Relation::NotEqual, right));
                cases.iter_mut().for_each(|case| case.extend(inert.clone()));
            } else {
                cases = cases
                    .iter()
                    .cartesian_product(links)
                    .map(|(case, link)| [case, &[link][..]].concat())
                    .collect();
            }
        }
        cases
    }

    fn inequalities(&self, links: &[Link], names: Names) -> Vec<Inequality> {
        let mut found = links.iter().flat_map(|&link| inequalities(link, names)).collect_vec();
        for (name, generator) in &self.generators {
            if let Term::Interval(low, high) = generator {
                let value = Term::variable(name.clone());
                found.extend(inequalities((low, Relation::LessOrEqual, &value), names));
                found.extend(inequalities((&value, Relation::LessOrEqual, high), names));
            }
        }
        found
    }

    fn arguments(&self) -> impl Iterator<Item = &Term> {
        self.literals.iter().flat_map(Literal::atoms).flat_map(|atom| &atom.arguments)
    }

    fn steps(&self, links: &[Link]) -> Vec<Step> {
        let mut steps = vec![(Set::default(), self.arguments().flat_map(matched).collect())];
        for &(left, _, right) in links.iter().filter(|(_, relation, _)| *relation == Relation::Equal) {
            steps.extend([(variables(left), matched(right)), (variables(right), matched(left))]);
        }
        steps.extend(self.assignments.iter().map(|(needed, term)| (needed.clone(), matched(term))));
        // What a generator lacks is reported by itself, so only the order of binding matters here.
        steps.extend(
            self.generators.iter().map(|(name, term)| (variables(term), Set::from_iter([name.clone()]))),
        );
        steps
    }

    /// Notes the unbound variables, and counts them as bound so that inner blocks do not blame others.
    fn report(&self, links: &[Link], known: &mut Known, unbound: &mut Unbound) {
        let scope = if self.kind == Kind::Body { Scope::Global } else { Scope::Local };
        let terms = (self.needed.iter().chain(self.arguments()))
            .chain(links.iter().flat_map(|&(left, _, right)| [left, right]))
            .chain(self.assignments.iter().map(|(_, term)| term))
            .chain(self.generators.iter().map(|(_, term)| term));
        for term in terms {
            term.subterms(&mut |term| match term {
                Term::Variable(name, origin)
                    if !name.starts_with('#') && known.bound.insert(name.clone()) =>
                {
                    let name = if name.starts_with(ANONYMOUS) { "_".into() } else { name.clone() };
                    unbound.entry(name).or_insert((*origin, scope));
                }
                _ => {}
            });
        }
    }
}
