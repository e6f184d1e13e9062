//! Ground formulas as circuits over the atoms of one or two here-and-there interpretations.

use batsat::Lit;

use crate::asp::semantics::{Fact, Ground, Tally, Value, Visibility, World};
use crate::asp::syntax::Predicate;
use crate::base::{Budget, Map};
use crate::engine::sat::Circuit;
use crate::logic::Unjudged;

/// The most partial totals in the circuit of one aggregate.
const MOST_TOTALS: usize = 100_000;

/// One of the two interpretations of a pair. A search for a single one has them coincide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Satisfying,
    Falsifying,
}

/// An atom in one interpretation.
#[derive(Clone, Copy)]
pub(super) struct Truth {
    pub(super) there: Lit,
    /// True there but not here. With this as the input, false inputs make a small and total model.
    pub(super) gap: Lit,
    pub(super) here: Lit,
}

pub(super) struct Worlds<'a> {
    pub(super) circuit: Circuit<'a>,
    /// Each atom that some formula has mentioned, on both sides.
    pub(super) atoms: Map<Fact, [Truth; 2]>,
    /// Assumed, it makes here and there agree.
    pub(super) total: Lit,
    visibility: &'a dyn Fn(&Predicate) -> Visibility,
    budget: &'a Budget,
}

impl<'a> Worlds<'a> {
    pub(super) fn new(visibility: &'a dyn Fn(&Predicate) -> Visibility, budget: &'a Budget) -> Worlds<'a> {
        let mut circuit = Circuit::new(budget);
        Worlds { total: circuit.input(), circuit, atoms: Map::default(), visibility, budget }
    }

    /// The truth value that the atom is known to have there, on both sides.
    pub(super) fn known(&self, fact: &Fact) -> Option<bool> {
        let [one, other] = self.atoms.get(fact)?.map(|truth| self.circuit.fixed(truth.there));
        one.filter(|_| one == other)
    }

    /// Makes the formula true on this side, as long as the switch is on.
    pub(super) fn require(&mut self, formula: &Ground, side: Side, switch: Lit) -> Result<(), Unjudged> {
        for world in [World::There, World::Here] {
            let mut clause = vec![!switch];
            match formula {
                Ground::Implies(sides) => {
                    let [body, head] = &**sides;
                    let conjuncts =
                        if let Ground::All(parts) = body { parts } else { std::slice::from_ref(body) };
                    let disjuncts =
                        if let Ground::Any(parts) = head { parts } else { std::slice::from_ref(head) };
                    clause.extend(self.each(conjuncts, side, world)?.into_iter().map(|conjunct| !conjunct));
                    clause.extend(self.each(disjuncts, side, world)?);
                }
                _ => clause.push(self.literal(formula, side, world)?),
            }
            self.circuit.require(clause);
        }
        Ok(())
    }

    pub(super) fn literal(&mut self, formula: &Ground, side: Side, world: World) -> Result<Lit, Unjudged> {
        self.budget.spend(1)?;
        Ok(match formula {
            Ground::Atom(fact) => {
                let truth = self.atom(fact)[side as usize];
                if world == World::Here { truth.here } else { truth.there }
            }
            Ground::Not(inner) => !self.literal(inner, side, World::There)?,
            Ground::All(parts) => self.each(parts, side, world).map(|parts| self.circuit.all(parts))?,
            Ground::Any(parts) => self.each(parts, side, world).map(|parts| self.circuit.any(parts))?,
            Ground::Implies(sides) => self.in_both_worlds(world, |worlds, world| {
                let sides = worlds.each(&**sides, side, world)?;
                Ok(worlds.circuit.any(vec![!sides[0], sides[1]]))
            })?,
            Ground::Aggregate(tally) => {
                self.in_both_worlds(world, |worlds, world| worlds.tally(tally, side, world))?
            }
        })
    }

    fn each(&mut self, parts: &[Ground], side: Side, world: World) -> Result<Vec<Lit>, Unjudged> {
        parts.iter().map(|part| self.literal(part, side, world)).collect()
    }

    fn in_both_worlds(
        &mut self,
        world: World,
        holds: impl Fn(&mut Self, World) -> Result<Lit, Unjudged>,
    ) -> Result<Lit, Unjudged> {
        let mut both = vec![holds(self, World::There)?];
        if world == World::Here {
            both.push(holds(self, World::Here)?);
        }
        Ok(self.circuit.all(both))
    }

    /// Goes through the tuples, with one literal for each total that those so far can have.
    fn tally(&mut self, tally: &Tally, side: Side, world: World) -> Result<Lit, Unjudged> {
        let greatest_bound = tally.bounds.iter().filter_map(|(_, bound)| bound.integer()).max();
        let enough = if tally.only_adds() {
            Value::Integer(greatest_bound.unwrap_or(0).max(0) + 1)
        } else {
            Value::Supremum
        };
        let mut totals = vec![(tally.neutral(), self.circuit.truth())];
        let mut size = 0;
        for (weight, when) in &tally.weights {
            self.budget.spend(totals.len())?;
            size += totals.len() - 1;
            if size > MOST_TOTALS {
                return Err(Unjudged::Overflow);
            }
            let present = self.literal(when, side, world)?;
            let mut ways: Map<Value, Vec<Lit>> = Map::default();
            for (total, reached) in totals {
                let more = tally.add(&total, weight).min(enough.clone());
                if more == total {
                    ways.entry(total).or_default().push(reached);
                    continue;
                }
                ways.entry(total).or_default().push(self.circuit.all(vec![reached, !present]));
                ways.entry(more).or_default().push(self.circuit.all(vec![reached, present]));
            }
            totals = ways.into_iter().map(|(total, ways)| (total, self.circuit.any(ways))).collect();
            totals.retain(|(_, reached)| self.circuit.fixed(*reached) != Some(false));
        }
        totals.retain(|(total, _)| tally.accepts(total));
        Ok(self.circuit.any(totals.into_iter().map(|(_, reached)| reached).collect()))
    }

    pub(super) fn atom(&mut self, fact: &Fact) -> [Truth; 2] {
        if let Some(&truths) = self.atoms.get(fact) {
            return truths;
        }
        let there = self.circuit.input();
        let satisfying = self.truth(there);
        let truths = [satisfying, self.lookalike(satisfying, (self.visibility)(&fact.predicate()))];
        self.atoms.insert(fact.clone(), truths);
        if let Some(denied) = fact.denied() {
            for (one, other) in truths.into_iter().zip(self.atom(&denied)) {
                self.circuit.require(vec![!one.there, !other.there]);
            }
        }
        truths
    }

    fn truth(&mut self, there: Lit) -> Truth {
        let gap = self.circuit.input();
        self.circuit.require(vec![!gap, there]);
        self.circuit.require(vec![!gap, !self.total]);
        Truth { there, gap, here: self.circuit.all(vec![there, !gap]) }
    }

    /// The atom on the falsifying side, which may differ only where no rule can see it.
    fn lookalike(&mut self, satisfying: Truth, visibility: Visibility) -> Truth {
        let there = match visibility {
            Visibility::Everywhere => return satisfying,
            Visibility::Hidden => self.circuit.input(),
            _ => satisfying.there,
        };
        let falsifying = self.truth(there);
        if visibility.in_head() {
            self.circuit.require(vec![!satisfying.here, falsifying.here]);
        }
        if visibility.in_positive_body() {
            self.circuit.require(vec![!falsifying.here, satisfying.here]);
        }
        falsifying
    }
}
