//! The inferences of the given clause: resolution, factoring, and the superposition calculus.

use super::Search;
use super::active::{Site, side};
use super::record::{Candidate, ClauseId, Lineage, Literals, Reason};
use crate::base::Exhausted;
use crate::engine::prove::clausal::{Id, Index, Lit, MOST_VARIABLES, Retrieval, Scoped, Symbol};

/// The slots of the two premises' variables.
const FIRST: u32 = 0;
const SECOND: u32 = MOST_VARIABLES;

impl Search<'_> {
    /// The clause is active already, so it also meets itself.
    pub(super) fn infer(&mut self, sites: &[Site]) -> Result<(), Exhausted> {
        for &site in sites {
            let lit = self.lit(site);
            let is_equation = self.terms.sides(lit.atom).is_some();
            match (is_equation, lit.positive) {
                (false, sign) => {
                    self.each_partner(site, |this| &this.active.atoms[usize::from(!sign)], Self::resolve)?
                }
                (true, true) => self.each_partner(site, |this| &this.active.targets, Self::superpose)?,
                (true, false) => self.resolve_equation(site)?,
            }
            if lit.positive {
                self.factor(site)?;
            }
            for target in self.has_equality.then(|| self.targets(site)).into_iter().flatten() {
                let from_another =
                    |this: &mut Self, target: Site, source: Site| match source.clause == target.clause {
                        true => Ok(()),
                        false => this.superpose(source, target),
                    };
                self.each_partner(target, |this| &this.active.sources, from_another)?;
            }
        }
        Ok(())
    }

    fn each_partner(
        &mut self,
        site: Site,
        index: impl Fn(&Self) -> &Index<Site>,
        infer: impl Fn(&mut Self, Site, Site) -> Result<(), Exhausted>,
    ) -> Result<(), Exhausted> {
        let mut partners = Vec::new();
        let visits = index(self).find(&self.terms, site.term, Retrieval::Unifiable, &mut partners);
        self.budget.spend(visits / 4 + partners.len())?;
        partners
            .retain(|partner| self.is_active(partner.clause) && self.is_local(site.clause, partner.clause));
        partners.into_iter().try_for_each(|partner| infer(self, site, partner))
    }

    fn lit(&self, site: Site) -> Lit {
        self.literals(site.clause)[usize::from(site.literal)]
    }

    fn unify(&mut self, one: Scoped, other: Scoped) -> bool {
        self.unifier.rewind(0);
        self.renaming.clear();
        self.unifier.unify(&self.terms, one, other)
    }

    fn instantiate(&mut self, term: Id, scope: u32) -> Id {
        self.unifier.instantiate(&mut self.terms, (term, scope), &mut self.renaming)
    }

    /// The other side of the literal under the unifier, unless it is above this one.
    fn lesser_side(&mut self, site: Site, scope: u32) -> Option<Id> {
        let lit = self.lit(site);
        let [own, other] =
            [site.side, 1 - site.side].map(|which| self.instantiate(side(&self.terms, lit, which), scope));
        (site.is_oriented || own != other && !self.order.is_greater(&self.terms, other, own)).then_some(other)
    }

    fn resolve(&mut self, one: Site, other: Site) -> Result<(), Exhausted> {
        if !self.unify((one.term, FIRST), (other.term, SECOND)) {
            return Ok(());
        }
        self.conclude(&[(one, FIRST), (other, SECOND)], None, None)
    }

    fn resolve_equation(&mut self, site: Site) -> Result<(), Exhausted> {
        let other = side(&self.terms, self.lit(site), 1 - site.side);
        if site.side == 1 && !site.is_oriented || !self.unify((site.term, FIRST), (other, FIRST)) {
            return Ok(());
        }
        self.conclude(&[(site, FIRST)], None, None)
    }

    /// Replaces every occurrence in the target's side at once.
    fn superpose(&mut self, source: Site, target: Site) -> Result<(), Exhausted> {
        if !self.unify((source.term, FIRST), (target.term, SECOND)) {
            return Ok(());
        }
        let lit = self.lit(target);
        let (Some(to), Some(_)) = (self.lesser_side(source, FIRST), self.lesser_side(target, SECOND)) else {
            return Ok(());
        };
        let (from, old) = (self.instantiate(target.term, SECOND), self.instantiate(lit.atom, SECOND));
        let new = match self.terms.sides(old) {
            Some(mut sides) => {
                sides[usize::from(target.side)] =
                    self.terms.replace(sides[usize::from(target.side)], from, to);
                self.terms.apply(Symbol::EQUAL, &sides)
            }
            None => self.terms.replace(old, from, to),
        };
        let reason = Reason::Replacement { old, new, positive: lit.positive, from };
        self.conclude(&[(source, FIRST), (target, SECOND)], Some(Lit { atom: new, ..lit }), Some(reason))
    }

    /// From `s = t ∨ s = u` follows `t ≠ u ∨ s = u`. For other atoms there is nothing to add.
    fn factor(&mut self, site: Site) -> Result<(), Exhausted> {
        let own = self.lit(site);
        for place in (0..self.literals(site.clause).len()).filter(|place| *place != usize::from(site.literal))
        {
            let other = self.literals(site.clause)[place];
            if !other.positive || self.terms.symbol(other.atom) != self.terms.symbol(own.atom) {
                continue;
            }
            let Some([left, right]) = self.terms.sides(other.atom) else {
                if self.unify((own.atom, FIRST), (other.atom, FIRST)) {
                    self.conclude(&[(site, FIRST)], None, None)?;
                }
                continue;
            };
            for [shared, far] in [[left, right], [right, left]] {
                if self.unify((site.term, FIRST), (shared, FIRST))
                    && let Some(near) = self.lesser_side(site, FIRST)
                {
                    let chain = [self.instantiate(shared, FIRST), near, self.instantiate(far, FIRST)];
                    let unequal = Lit { atom: self.terms.apply(Symbol::EQUAL, &chain[1..]), positive: false };
                    self.conclude(&[(site, FIRST)], Some(unequal), Some(Reason::Transitivity(chain)))?;
                }
            }
        }
        Ok(())
    }

    /// The premises under the unifier, without the literals at their sites, and perhaps with a new one.
    fn conclude(
        &mut self,
        premises: &[(Site, u32)],
        new: Option<Lit>,
        reason: Option<Reason>,
    ) -> Result<(), Exhausted> {
        let mut literals: Literals = new.into_iter().collect();
        for &(site, scope) in premises {
            for place in
                (0..self.literals(site.clause).len()).filter(|place| *place != usize::from(site.literal))
            {
                let lit = self.literals(site.clause)[place];
                literals.push(Lit { atom: self.instantiate(lit.atom, scope), ..lit });
            }
        }
        let mut reasons: Vec<Reason> = Vec::with_capacity(3);
        for &(site, scope) in premises {
            let values =
                (0..self.variables(site.clause)).map(|variable| self.instantiate(Id(variable), scope));
            reasons.push(Reason::Instance(site.clause, values.collect()));
        }
        reasons.extend(reason);
        let parents: [ClauseId; 2] = [premises[0].0.clause, premises[premises.len() - 1].0.clause];
        let is_from_goal = parents.iter().any(|parent| self.clauses[*parent as usize].lineage.is_from_goal);
        let lineage = Lineage { parents: Some(parents), is_from_goal };
        if self.renaming.is_full() { Ok(()) } else { self.admit(Candidate { literals, reasons, lineage }) }
    }
}
