//! From the empty clause back to a ground deduction, with equality by its axioms.
//!
//! Each ground instance of a clause is deduced once, however many steps use it.

use rustc_hash::FxHashMap;

use super::Search;
use super::record::{ClauseId, Reason};
use crate::base::Exhausted;
use crate::engine::prove::clausal::{Id, Lit, Terms};
use crate::logic::{Literal, Term};
use crate::proof::{Deduction, Instance, Outline};

/// A proof is given up if it needs a ground term that has more symbols than this when written out.
const LARGEST_TERM: u32 = 20_000;

struct Replay<'r, 's> {
    search: &'r mut Search<'s>,
    arbitrary: Id,
    deduction: Deduction,
    /// The step of each instance, unless it is a tautology.
    steps: FxHashMap<(ClauseId, Vec<Id>), Option<usize>>,
}

impl Search<'_> {
    pub(super) fn replay(&mut self, empty: ClauseId) -> Result<Option<Outline>, Exhausted> {
        let arbitrary = self.terms.intern(&Term::arbitrary());
        let mut replay =
            Replay { search: self, arbitrary, deduction: Deduction::default(), steps: FxHashMap::default() };
        let last = replay.deduce(empty, Vec::new())?;
        Ok(last.map(|last| replay.deduction.cut_normal_form(last)))
    }
}

impl Replay<'_, '_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.search.terms
    }

    fn ground(&mut self, term: Id, values: &[Id]) -> Result<Id, Exhausted> {
        let arbitrary = self.arbitrary;
        let ground = self
            .terms()
            .substitute(term, &|variable| values.get(variable as usize).copied().unwrap_or(arbitrary));
        let size = self.terms().size(ground);
        self.search.budget.spend(size as usize / 8)?;
        if size > LARGEST_TERM { Err(Exhausted::Steps) } else { Ok(ground) }
    }

    fn ground_all(&mut self, terms: &[Id], values: &[Id]) -> Result<Vec<Id>, Exhausted> {
        terms.iter().map(|term| self.ground(*term, values)).collect()
    }

    fn ground_literals(&mut self, clause: ClauseId, values: &[Id]) -> Result<Vec<Literal>, Exhausted> {
        let literals = self.search.literals(clause).to_vec();
        let literal =
            |lit: Lit| self.ground(lit.atom, values).map(|atom| self.terms().literal(Lit { atom, ..lit }));
        literals.into_iter().map(literal).collect()
    }

    fn deduce(&mut self, clause: ClauseId, mut values: Vec<Id>) -> Result<Option<usize>, Exhausted> {
        values.resize(self.search.variables(clause) as usize, self.arbitrary);
        let key = (clause, values);
        if let Some(step) = self.steps.get(&key) {
            return Ok(*step);
        }
        let mut premises = Vec::new();
        for reason in self.search.clauses[clause as usize].reasons.clone() {
            self.support(&reason, &key.1, &mut premises)?;
        }
        let denied =
            premises.iter().flat_map(|step| &self.deduction.steps[*step].clause).filter(|lit| !lit.1);
        let sides = denied
            .filter_map(|lit| self.deduction.atoms[lit.0].sides())
            .filter(|[left, right]| left == right);
        let trivial: Vec<Instance> = sides.map(|[term, _]| Instance::reflexivity(term)).collect();
        premises.extend(trivial.into_iter().map(|lemma| self.deduction.input(lemma)));
        let literals = self.ground_literals(clause, &key.1)?;
        let conclusion: Vec<_> = literals.iter().map(|literal| self.deduction.lit(literal)).collect();
        let step = self.deduction.derive(&conclusion, &premises);
        self.steps.insert(key, step);
        Ok(step)
    }

    fn support(
        &mut self,
        reason: &Reason,
        values: &[Id],
        premises: &mut Vec<usize>,
    ) -> Result<(), Exhausted> {
        let mut lemmas = Vec::new();
        match *reason {
            Reason::Input(place) => {
                let values: Vec<Term> = values.iter().map(|value| self.terms().term(*value)).collect();
                lemmas.push(self.search.problem.instance(place as usize, values));
            }
            Reason::Same(clause) => premises.extend(self.deduce(clause, values.to_vec())?),
            Reason::Instance(clause, ref terms) => {
                let values = self.ground_all(terms, values)?;
                premises.extend(self.deduce(clause, values)?);
            }
            Reason::Congruence(terms) => {
                let terms = self.ground_all(&terms, values)?;
                lemmas.extend(self.congruence(terms[0], terms[1]));
            }
            Reason::Transitivity(chain) => {
                let chain = self.ground_all(&chain, values)?;
                lemmas.extend(self.transitivity(&chain));
            }
            Reason::Atom { old, new, positive } | Reason::Replacement { old, new, positive, .. } => {
                if let Reason::Replacement { from, .. } = *reason {
                    self.explain_replacement([old, new], from, values, &mut lemmas)?;
                }
                let atoms = self.ground_all(&if positive { [old, new] } else { [new, old] }, values)?;
                lemmas.extend(self.implication(atoms[0], atoms[1]));
            }
        }
        premises.extend(lemmas.into_iter().map(|instance| self.deduction.input(instance)));
        Ok(())
    }

    /// A congruence for each argument that has changed, down to the replaced term.
    fn explain_replacement(
        &mut self,
        [old, new]: [Id; 2],
        from: Id,
        values: &[Id],
        lemmas: &mut Vec<Instance>,
    ) -> Result<(), Exhausted> {
        let terms = &self.search.terms;
        let pairs: Vec<[Id; 2]> =
            terms.arguments(old).iter().zip(terms.arguments(new)).map(|(old, new)| [*old, *new]).collect();
        for pair in pairs.into_iter().filter(|[old, new]| old != new && *old != from) {
            self.explain_replacement(pair, from, values, lemmas)?;
            let ground = self.ground_all(&pair, values)?;
            lemmas.extend(self.congruence(ground[0], ground[1]));
        }
        Ok(())
    }

    fn congruence(&mut self, one: Id, other: Id) -> Option<Instance> {
        let [left, right] = [one, other].map(|term| self.terms().term(term));
        (one != other).then(|| {
            Instance::congruence([left.arguments(), right.arguments()], [Literal::equal(&left, &right)])
        })
    }

    fn transitivity(&mut self, chain: &[Id]) -> Option<Instance> {
        Instance::transitivity(&chain.iter().map(|term| self.terms().term(*term)).collect::<Vec<_>>())
    }

    /// That one atom implies the other, if their arguments are equal.
    fn implication(&mut self, from: Id, to: Id) -> Option<Instance> {
        if let (Some([left, right]), Some([start, end])) = (self.terms().sides(from), self.terms().sides(to))
        {
            return self.transitivity(&[start, left, right, end]);
        }
        let [premise, conclusion] = [from, to].map(|atom| self.terms().literal(Lit { atom, positive: true }));
        (from != to).then(|| {
            Instance::congruence(
                [&premise.atom.arguments, &conclusion.atom.arguments],
                [!premise.clone(), conclusion.clone()],
            )
        })
    }
}
