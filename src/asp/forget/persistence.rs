//! What forgetting leaves of some ground rules, as circuits (Gonçalves, Knorr and Leite).
//!
//! Let Y be the kept atoms that are assumed, and X those that are derived. A set A of forgotten atoms is
//! *relevant* if it makes Y a model, and none of it can go. It *reaches* X if some part of A makes X a model.
//! The result holds if some A is relevant, and each that is reaches X. That is right in every context unless,
//! for some Y, each relevant A reaches an X that another does not: the criterion Ω.
//!
//! A quantifier over forgotten atoms is replaced by a few of its instances, which a SAT solver finds. Each
//! answer "unsatisfiable" that counts is proved again at the end, through the checker.

use batsat::Lit;
use itertools::Itertools;

use crate::asp::semantics::{Fact, Ground, Interpretation, World};
use crate::asp::syntax::{Atom, Literal, Rule, Sign};
use crate::asp::witness::Gates;
use crate::base::{Budget, Set};
use crate::logic::Unjudged;

/// Beyond so many instances of a quantifier, relevant sets for one Y, or rules, a result counts as too large.
const MOST: usize = 2000;

/// Kept atoms at which forgetting is impossible.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Omega {
    pub(crate) kept: Vec<Fact>,
    /// Each relevant set, with some kept atoms that it reaches and another does not.
    pub(crate) alternatives: Vec<(Vec<Fact>, Vec<Fact>)>,
}

/// A value for each atom of a list.
type Bits = Vec<Lit>;

pub(super) struct Persistence<'p> {
    rules: &'p [Ground],
    kept: Vec<Fact>,
    forgotten: Vec<Fact>,
    gates: Gates<'p>,
    /// Y and X.
    there: Bits,
    here: Bits,
    /// The atoms to drop from A that show it irrelevant, and those that show that it reaches X.
    spare: Vec<Bits>,
    underived: Vec<Bits>,
    result: Lit,
    /// What has been found unsatisfiable.
    refuted: Vec<Lit>,
}

impl<'p> Persistence<'p> {
    pub(super) fn new(
        rules: &'p [Ground],
        is_forgotten: &dyn Fn(&Fact) -> bool,
        budget: &'p Budget,
    ) -> Result<Self, Unjudged> {
        let (forgotten, kept): (Vec<Fact>, Vec<Fact>) =
            rules.iter().flat_map(Ground::atoms).unique().cloned().partition(is_forgotten);
        let mut gates = Gates::new(budget);
        let (there, derived) = (gates.inputs(kept.len()), gates.inputs(kept.len()));
        let here =
            there.iter().zip(derived).map(|(there, derived)| gates.all(vec![*there, derived])).collect();
        let (spare, underived, refuted, result) = (Vec::new(), Vec::new(), Vec::new(), gates.constant(false));
        let mut this =
            Persistence { rules, kept, forgotten, gates, there, here, spare, underived, result, refuted };
        let any = this.gates.inputs(this.forgotten.len());
        this.spare = this.instances(&|this, dropped| this.can_spare(&any, dropped))?;
        this.underived = this.instances(&|this, dropped| this.is_model(World::Here, &any, dropped))?;
        let (is_possible, is_missed) = (this.exists(&Self::is_relevant)?, this.exists(&Self::misses)?);
        this.result = this.gates.all(vec![is_possible, !is_missed]);
        Ok(this)
    }

    /// Whether the kept atoms of that world and A without the dropped ones are a model, beside Y and A.
    fn is_model(&mut self, world: World, set: &Bits, dropped: &Bits) -> Result<Lit, Unjudged> {
        let kept = (if world == World::Here { &self.here } else { &self.there })
            .iter()
            .copied()
            .zip(self.there.iter().copied());
        let left = set
            .iter()
            .zip(dropped)
            .map(|(own, gone)| (self.gates.all(vec![*own, !*gone]), *own))
            .collect_vec();
        self.gates.holds(self.rules, self.kept.iter().chain(&self.forgotten).zip(kept.chain(left)))
    }

    fn can_spare(&mut self, set: &Bits, dropped: &Bits) -> Result<Lit, Unjudged> {
        let gone = set.iter().zip(dropped).map(|(own, gone)| self.gates.all(vec![*own, *gone])).collect();
        let parts = vec![self.gates.any(gone), self.is_model(World::There, set, dropped)?];
        Ok(self.gates.all(parts))
    }

    fn is_relevant(&mut self, set: &Bits) -> Result<Lit, Unjudged> {
        let mut parts: Vec<Lit> = self
            .spare
            .clone()
            .iter()
            .map(|dropped| self.can_spare(set, dropped).map(|can| !can))
            .try_collect()?;
        parts.push(self.is_model(World::There, set, &vec![self.gates.constant(false); set.len()])?);
        Ok(self.gates.all(parts))
    }

    fn reaches(&mut self, set: &Bits) -> Result<Lit, Unjudged> {
        let ways = self
            .underived
            .clone()
            .iter()
            .map(|dropped| self.is_model(World::Here, set, dropped))
            .try_collect()?;
        Ok(self.gates.any(ways))
    }

    fn misses(&mut self, set: &Bits) -> Result<Lit, Unjudged> {
        let parts = vec![self.is_relevant(set)?, !self.reaches(set)?];
        Ok(self.gates.all(parts))
    }

    /// Enough sets of forgotten atoms that one of them has the property whenever any does.
    fn instances(
        &mut self,
        property: &dyn Fn(&mut Self, &Bits) -> Result<Lit, Unjudged>,
    ) -> Result<Vec<Bits>, Unjudged> {
        let any = self.gates.inputs(self.forgotten.len());
        let (mut demands, mut found) = (vec![property(self, &any)?], Vec::new());
        while self.is_possible(&demands)? {
            found.push(self.values(&any));
            demands.push(!property(self, &found[found.len() - 1])?);
        }
        Ok(found)
    }

    fn exists(
        &mut self,
        property: &dyn Fn(&mut Self, &Bits) -> Result<Lit, Unjudged>,
    ) -> Result<Lit, Unjudged> {
        let cases = self.instances(property)?.iter().map(|set| property(self, set)).try_collect()?;
        Ok(self.gates.any(cases))
    }

    /// Notes the claim if it is not.
    fn is_possible(&mut self, demands: &[Lit]) -> Result<bool, Unjudged> {
        if demands.len() > MOST + 2 * self.kept.len() {
            return Err(Unjudged::Overflow);
        }
        let is_possible = self.gates.solve(demands)?;
        if !is_possible {
            let claim = self.gates.all(demands.to_vec());
            self.refuted.push(claim);
        }
        Ok(is_possible)
    }

    fn values(&self, bits: &[Lit]) -> Bits {
        bits.iter().map(|bit| self.gates.constant(self.gates.value(*bit))).collect()
    }

    /// That the bits have their last values.
    fn as_they_are(&self, bits: &[Lit]) -> Vec<Lit> {
        bits.iter().map(|bit| *bit ^ !self.gates.value(*bit)).collect()
    }

    /// Some of the literals that rule out the claim, and none that can be spared. The early ones go first.
    fn reasons_against(&mut self, claim: Lit, literals: &[Lit]) -> Result<Vec<Lit>, Unjudged> {
        let mut kept = literals.to_vec();
        for spare in literals {
            let rest = kept.iter().copied().filter(|own| own != spare).collect_vec();
            kept = if self.gates.solve(&[&[claim], &rest[..]].concat())? { kept } else { rest };
        }
        if self.is_possible(&[&[claim], &kept[..]].concat())? { Err(Unjudged::Opaque) } else { Ok(kept) }
    }

    /// Rules with just the models of the result. Each rules out one interpretation, and as many others as it can.
    pub(super) fn rules(&mut self) -> Result<Vec<Rule>, Unjudged> {
        let (mut demands, mut rules) = (vec![!self.result], Vec::new());
        while self.is_possible(&demands)? {
            let (here, there) = (self.as_they_are(&self.here), self.as_they_are(&self.there));
            let (derived, underived): (Vec<Lit>, Vec<Lit>) =
                here.iter().partition(|own| self.here.contains(own));
            let reasons = self.reasons_against(self.result, &[derived, there, underived].concat())?;
            let as_assumed = |own: &Lit| {
                self.here
                    .iter()
                    .position(|bit| bit.var() == own.var())
                    .map_or(*own, |place| self.there[place] ^ (*own != self.here[place]))
            };
            let assumed = reasons.iter().map(as_assumed).collect_vec();
            if self.is_possible(&[&[self.result], &assumed[..]].concat())? {
                return Err(Unjudged::Opaque);
            }
            rules.push(self.rule(&reasons));
            demands.extend([reasons, assumed].map(|own| !self.gates.all(own)));
        }
        Ok(rules)
    }

    /// The rule that forbids just this.
    fn rule(&self, reasons: &[Lit]) -> Rule {
        let part = |bits: &Bits, is_true: bool, sign| {
            let atoms = self.kept.iter().zip(bits).filter(|(_, bit)| reasons.contains(&(**bit ^ !is_true)));
            let atom = |fact: &Fact| Atom {
                name: fact.name.clone(),
                arguments: fact.arguments.iter().map(|value| value.to_term()).collect(),
            };
            atoms.map(|(fact, _)| Literal::atom(sign, atom(fact))).collect_vec()
        };
        let head = part(&self.here, false, Sign::Plain);
        let assumed = part(&self.there, true, if head.is_empty() { Sign::Plain } else { Sign::NotNot });
        Rule::plain(
            head,
            [part(&self.here, true, Sign::Plain), part(&self.there, false, Sign::Not), assumed].concat(),
        )
    }

    pub(super) fn omega(&mut self) -> Result<Option<Omega>, Unjudged> {
        let any = self.gates.inputs(self.forgotten.len());
        let mut suspects = vec![self.is_relevant(&any)?, self.reaches(&any)?, !self.result];
        'suspects: while self.is_possible(&suspects)? {
            let (there, kept) = (self.as_they_are(&self.there), self.true_atoms(&self.kept, &self.there));
            let (mut others, mut alternatives) = ([&suspects[..1], &there[..]].concat(), Vec::new());
            while self.is_possible(&others)? {
                let (set, same, atoms) =
                    (self.values(&any), self.as_they_are(&any), self.true_atoms(&self.forgotten, &any));
                let (is_relevant, reaches) = (self.is_relevant(&set)?, self.reaches(&set)?);
                let goes_further = self.gates.all(vec![reaches, !self.result]);
                let is_not_least = self.gates.any(vec![!is_relevant, goes_further]);
                if !self.gates.solve(&[&[is_not_least], &there[..]].concat())? {
                    let reasons = self.reasons_against(is_not_least, &there)?;
                    suspects.push(!self.gates.all(reasons));
                    continue 'suspects;
                }
                let (here, reached) = (self.as_they_are(&self.here), self.true_atoms(&self.kept, &self.here));
                if self.is_possible(&[&[self.result], &there[..], &here[..]].concat())?
                    || self.is_possible(&[&[!is_relevant], &there[..]].concat())?
                {
                    return Err(Unjudged::Opaque);
                }
                alternatives.push((atoms, reached));
                others.push(!self.gates.all(same));
            }
            let omega = Omega { kept, alternatives };
            return if self.is_borne_out(&omega) { Ok(Some(omega)) } else { Err(Unjudged::Opaque) };
        }
        Ok(None)
    }

    fn true_atoms(&self, atoms: &[Fact], bits: &[Lit]) -> Vec<Fact> {
        atoms
            .iter()
            .zip(bits)
            .filter(|(_, bit)| self.gates.value(**bit))
            .map(|(atom, _)| atom.clone())
            .sorted()
            .collect()
    }

    /// Whether the rules themselves have the models that it claims.
    fn is_borne_out(&self, omega: &Omega) -> bool {
        let is_reached = |(set, reached): &(Vec<Fact>, Vec<Fact>)| {
            self.underived.iter().any(|dropped| {
                let gone = self
                    .forgotten
                    .iter()
                    .zip(dropped)
                    .filter(|(_, bit)| **bit == self.gates.constant(true))
                    .map(|(atom, _)| atom);
                let gone: Set<&Fact> =
                    gone.chain(omega.kept.iter().filter(|atom| !reached.contains(atom))).collect();
                let world = |atom: &Fact| {
                    (atom.clone(), if gone.contains(atom) { World::There } else { World::Here })
                };
                let model: Interpretation = omega.kept.iter().chain(set).map(world).collect();
                self.rules.iter().all(|rule| rule.holds(&model, World::Here))
            })
        };
        omega.alternatives.len() > 1 && omega.alternatives.iter().all(is_reached)
    }

    /// Fails unless the checker accepts a refutation of all that was found unsatisfiable.
    pub(super) fn certify(mut self) -> Result<(), Unjudged> {
        let any = self.gates.any(self.refuted);
        if self.gates.is_refuted(any)? { Ok(()) } else { Err(Unjudged::Opaque) }
    }
}
