//! What can be read of one model of the left side.

use itertools::Itertools;

use super::knowledge::Knowledge;
use super::{Access, Kind, Mode, Read};
use crate::base::{Map, Set};
use crate::logic::Symbol;

/// The atoms of a model, with a number for each value.
pub(super) type Atoms = [(Symbol, Vec<usize>)];

/// Each value is one variable wherever it can be read. Where it is hidden, it is a new one each time.
#[derive(Clone)]
pub(super) struct Diagram<'d> {
    pub(super) accesses: &'d [Access],
    pub(super) reads: Vec<Read>,
    /// For each answer, the variables that have its value: the one that can be read, then the hidden ones.
    pub(super) answers: Vec<Vec<usize>>,
    pub(super) variables: usize,
}

impl<'d> Diagram<'d> {
    /// `usable` has the accesses to each relation. So many of the answers, from the first, must be shown.
    pub(super) fn of(
        atoms: &Atoms,
        (values, shown): (&[usize], usize),
        accesses: &'d [Access],
        usable: &Map<Symbol, Vec<usize>>,
        knowledge: &Knowledge,
    ) -> Self {
        let variables = atoms.iter().flat_map(|(_, values)| values).max().map_or(0, |most| most + 1);
        let answers = values.iter().map(|value| vec![*value]).collect();
        let mut diagram = Diagram { accesses, reads: Vec::new(), answers, variables };
        let ways = atoms.iter().flat_map(|(relation, tuple)| {
            usable.get(relation).into_iter().flatten().map(move |own| (*own, tuple))
        });
        let uses = atoms.iter().flat_map(|(_, tuple)| tuple).counts();
        let is_idle_constant = |access: &Access, tuple: &[usize]| {
            access.cost() == 0 && access.modes == [Mode::Output] && uses[&tuple[0]] == 1
        };
        let ways = ways.filter(|(access, tuple)| !is_idle_constant(&accesses[*access], tuple));
        // Of several views with one definition, the first is enough.
        let likeness = |(access, tuple): &(usize, &Vec<usize>)| {
            let Access { relation, modes, kind } = &accesses[*access];
            let shape = match kind {
                Kind::Stored(_) => knowledge.definition(relation).map(|own| own.shape()).ok_or(relation),
                Kind::Computed { meaning, .. } => Ok(vec![meaning.clone()]),
            };
            (shape, modes, accesses[*access].cost(), (*tuple).clone())
        };
        for (access, tuple) in ways.sorted_by_key(|(access, _)| *access).unique_by(likeness) {
            let places = tuple.iter().zip(&accesses[access].modes);
            let mut argument = |(value, mode): (&usize, &Mode)| {
                if *mode != Mode::Hidden {
                    return Some(*value);
                }
                let unshown = (shown..values.len()).filter(|answer| values[*answer] == *value).collect_vec();
                unshown.iter().for_each(|answer| diagram.answers[*answer].push(diagram.variables));
                (!unshown.is_empty()).then(|| diagram.fresh())
            };
            let arguments = places.map(&mut argument).collect();
            diagram.reads.push(Read { access, is_negated: false, arguments });
        }
        diagram
    }

    pub(super) fn fresh(&mut self) -> usize {
        self.variables += 1;
        self.variables - 1
    }

    pub(super) fn cost(&self, reads: &[usize]) -> usize {
        reads.iter().map(|read| self.access(*read).cost()).sum()
    }

    pub(super) fn access(&self, read: usize) -> &'d Access {
        &self.accesses[self.reads[read].access]
    }

    /// The stored reads have no rank.
    pub(super) fn rank(&self, read: usize) -> Option<u8> {
        if let Kind::Computed { rank, .. } = self.access(read).kind { Some(rank) } else { None }
    }

    /// Those of the reads whose inputs can be had, each after those that it needs, and otherwise in this order.
    ///
    /// With them comes the first read that gives each variable. There is no plan unless each answer has one.
    pub(super) fn plan(&self, reads: &[usize]) -> Option<(Vec<usize>, Map<usize, usize>)> {
        let (mut plan, mut givers, mut waiting) = (Vec::new(), Map::default(), reads.to_vec());
        let is_ready = |read: usize, givers: &Map<usize, usize>| {
            self.reads[read].variables(self.accesses, Mode::Input).all(|own| givers.contains_key(&own))
        };
        while let Some(place) = waiting.iter().position(|read| is_ready(*read, &givers)) {
            let read = waiting.remove(place);
            for mode in [Mode::Output, Mode::Hidden] {
                self.reads[read]
                    .variables(self.accesses, mode)
                    .for_each(|own| _ = givers.entry(own).or_insert(read));
            }
            plan.push(read);
        }
        self.answers
            .iter()
            .all(|choices| choices.iter().any(|own| givers.contains_key(own)))
            .then_some((plan, givers))
    }

    /// The reads of the core, and those of the others that give them their inputs and the answers their values.
    pub(super) fn completed(&self, core: &[usize], others: &[usize]) -> Vec<usize> {
        let order = core.iter().chain(others).copied().unique().collect_vec();
        let Some((plan, givers)) = self.plan(&order) else { return order };
        let mut needed: Set<usize> = core.iter().copied().collect();
        for choices in &self.answers {
            let giver =
                choices.iter().filter_map(|own| givers.get(own)).min_by_key(|read| !needed.contains(*read));
            needed.extend(giver.copied());
        }
        for read in plan.iter().rev() {
            if needed.contains(read) {
                needed
                    .extend(self.reads[*read].variables(self.accesses, Mode::Input).map(|own| givers[&own]));
            }
        }
        needed.into_iter().sorted().collect()
    }

    /// A negated read that the left model satisfies and this atom of the right model violates, if there is one.
    ///
    /// `known` has the variable of each value of the right model that has one.
    pub(super) fn denial(
        &self,
        access: usize,
        tuple: &[usize],
        known: &Map<usize, usize>,
        left: &Atoms,
    ) -> Option<Read> {
        let Access { relation, modes, kind: Kind::Stored(_) } = &self.accesses[access] else { return None };
        let arguments = tuple
            .iter()
            .zip(modes)
            .map(|(value, mode)| known.get(value).copied().filter(|_| *mode != Mode::Hidden))
            .collect_vec();
        let has_inputs = arguments.iter().zip(modes).all(|(own, mode)| own.is_some() || *mode != Mode::Input);
        let fits = |values: &[usize]| {
            arguments.iter().zip(values).all(|(own, value)| own.is_none_or(|own| own == *value))
        };
        let is_false = !left.iter().any(|(own, values)| own == relation && fits(values));
        Some(Read { access, is_negated: true, arguments })
            .filter(|read| has_inputs && is_false && !self.reads.contains(read))
    }
}
