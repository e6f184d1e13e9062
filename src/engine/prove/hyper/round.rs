//! One model of the ground clauses, held against the clauses of the problem.
//!
//! Atoms are compared by the values of their arguments. Each violated instance is kept, and repaired on
//! the spot by making one of its heads true, so a chain of any length takes one round. If every
//! repair succeeds, the result is a model.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Reach;
use super::search::{MOST_CLAUSES, Search};
use super::store::{Key, Store};
use super::template::{Source, Template};
use crate::base::Exhausted;
use crate::engine::prove::bank::{Id, Signed};
use crate::engine::prove::theory::Valuation;

pub(super) enum Finding {
    /// The solver has new clauses to satisfy.
    Instances,
    /// All violated instances need terms beyond the limit.
    OnlyYoungerTerms,
    Nothing,
}

pub(super) struct Round<'r, 's, 'b> {
    pub(super) search: &'r mut Search<'s, 'b>,
    pub(super) valuation: &'r mut Valuation,
    /// The true atoms beyond the facts, each with the ground atom that has those values.
    pub(super) model: Store<Id>,
    /// How many of them the join at hand may use in a body. Later ones start joins of their own.
    pub(super) horizon: u32,
    /// The oldest term of each value, among so many of the search's terms.
    representatives: FxHashMap<Id, Id>,
    represented: usize,
    /// Whether some instance could not be repaired.
    broken: bool,
    /// Whether some instance was beyond the limit.
    pub(super) blocked: bool,
    /// Whether some join depended on which terms and atoms had been mentioned by then.
    pub(super) provisional: bool,
}

impl<'r, 's, 'b> Round<'r, 's, 'b> {
    pub(super) fn new(search: &'r mut Search<'s, 'b>, valuation: &'r mut Valuation) -> Self {
        let (model, horizon, representatives, represented, broken, blocked, provisional) = Default::default();
        Round {
            search,
            valuation,
            model,
            horizon,
            representatives,
            represented,
            broken,
            blocked,
            provisional,
        }
    }

    pub(super) fn run(mut self) -> Result<Finding, Exhausted> {
        let before = self.search.ground.clauses.len();
        self.load();
        self.search.adopt_lemmas();
        if self.search.ground.clauses.len() > before {
            return Ok(Finding::Instances);
        }
        self.saturate()?;
        self.search.adopt_lemmas();
        if let Reach::Depth(_) = self.search.reach {
            self.search.last_model = (0..self.model.len()).map(|place| self.model.entry(place).0).collect();
        }
        let grew = self.search.ground.clauses.len() > before;
        Ok(match () {
            () if grew && (self.is_broken() || self.provisional) => Finding::Instances,
            () if self.blocked => Finding::OnlyYoungerTerms,
            () => Finding::Nothing,
        })
    }

    fn is_broken(&self) -> bool {
        self.broken || self.search.ground.is_refuted()
    }

    /// Takes over the solver's true atoms, and objects to each false one that has the values of a true one.
    fn load(&mut self) {
        let is_free = |literal: &Signed| self.search.bank.head(literal.atom).is_predicate();
        let literals: Vec<Signed> = self.search.ground.model().filter(is_free).collect();
        literals.iter().filter(|literal| literal.positive).for_each(|literal| self.make_true(literal.atom));
        literals.iter().filter(|literal| !literal.positive).for_each(|literal| self.justify(literal.atom));
    }

    pub(super) fn value(&mut self, term: Id) -> Id {
        self.valuation.value(self.search.bank, term)
    }

    fn make_true(&mut self, atom: Id) {
        let values = self.value(atom);
        if self.model.places_of(values).is_empty() {
            self.model.insert(self.search.bank, values, atom);
        }
    }

    /// The admitted fact that is this atom of values.
    pub(super) fn fact(&self, values: Id) -> Option<Source> {
        let facts = &self.search.index.facts;
        facts
            .places_of(values)
            .iter()
            .map(|&place| facts.entry(place).1)
            .find(|&source| self.search.admits(source))
    }

    /// Gives the solver the reason why the atom is true by its values, if it is.
    fn justify(&mut self, atom: Id) {
        let values = self.value(atom);
        let known = match (self.model.places_of(values).first(), self.fact(values)) {
            (Some(&place), _) => self.model.entry(place).1,
            (None, Some(source)) => {
                self.search.add_instance(source, &[], &[values.into()], 0);
                values
            }
            (None, None) => return,
        };
        if known != atom {
            self.valuation.explain_congruence(self.search.bank, known, atom, &mut self.search.theory.lemmas);
        }
    }

    /// Joins from the goal outwards, and only then from what holds without it.
    fn saturate(&mut self) -> Result<(), Exhausted> {
        let (mut followed, mut asked) = (0, 0);
        let premises = self.search.premises().into_iter().filter(|template| template.variables > 0);
        let roots = (self.search.reach != Reach::Local).then(|| self.search.index.roots());
        let mut unprompted = premises
            .map(|premise| (premise, true))
            .chain(roots.into_iter().flatten().map(|root| (root, false)));
        while !self.search.ground.is_refuted() {
            self.search.budget.spend(1)?;
            if followed < self.model.len() {
                self.follow(followed)?;
                followed += 1;
            } else if let Some(&atom) = self.search.wanted.get_index(asked) {
                self.ask(atom)?;
                asked += 1;
            } else if let Some((template, is_premise)) = unprompted.next() {
                if is_premise || !self.broken && self.search.admits(template.source) {
                    self.horizon = 0;
                    self.join(template, None)?;
                }
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Finds the instances whose body has the atom at this place as its latest.
    fn follow(&mut self, place: u32) -> Result<(), Exhausted> {
        let (values, atom) = self.model.entry(place);
        self.horizon = place + 1;
        let mut triggered = SmallVec::<[_; 8]>::new();
        let keys = Key::all(self.search.bank, values);
        keys.iter().try_for_each(|&key| self.search.ring(key))?;
        keys.iter().for_each(|&key| triggered.extend_from_slice(self.search.triggered(key)));
        triggered.into_iter().try_for_each(|(template, literal)| self.join(template, Some((literal, atom))))
    }

    /// Finds the instances that have a wanted atom as a head.
    fn ask(&mut self, atom: Id) -> Result<(), Exhausted> {
        let values = self.value(atom);
        for (template, literal) in self.search.offers(values) {
            self.horizon = self.model.len();
            self.provisional |= template.body().next().is_some();
            self.join(template, Some((literal, atom)))?;
        }
        Ok(())
    }

    /// Notes that a body would hold if this atom did.
    pub(super) fn want(&mut self, atom: Id) {
        let generation = self.search.generation(atom) + 1;
        if self.search.allows(atom, generation) {
            self.search.mention_arguments(atom, generation);
            self.search.wanted.insert(atom);
        } else {
            self.blocked = true;
        }
    }

    /// Keeps a violated instance, and repairs it if it can.
    pub(super) fn violated(&mut self, template: &Template, terms: &[Id]) -> Result<(), Exhausted> {
        self.search.budget.spend(4 * template.literals.len())?;
        if self.search.ground.clauses.len() > MOST_CLAUSES {
            return Err(Exhausted::Steps);
        }
        let clause: SmallVec<[Signed; 8]> =
            template.literals.iter().map(|literal| literal.fill(self.search.bank, terms)).collect();
        let generation = terms.iter().map(|&term| self.search.generation(term)).max().unwrap_or(0) + 1;
        if !clause.iter().all(|literal| self.search.allows(literal.atom, generation)) {
            self.blocked = true;
            return Ok(());
        }
        let heads = template.heads().map(|(place, _)| clause[place].atom);
        let possible = heads.filter(|&atom| !self.search.ground.excludes(atom));
        let repair =
            possible.min_by_key(|&atom| (self.search.has_new_term(atom), self.search.ground.has(atom)));
        self.search.add_instance(template.source, terms, &clause, generation);
        template.body().for_each(|(place, _)| self.justify(clause[place].atom));
        match repair {
            Some(atom) if !self.broken => self.make_true(atom),
            _ => self.broken = true,
        }
        Ok(())
    }

    /// The oldest of the search's terms that has this value.
    pub(super) fn representative(&mut self, value: Id) -> Option<Id> {
        while let Some((&term, _)) = self.search.terms.get_index(self.represented) {
            let value = self.value(term);
            self.representatives.entry(value).or_insert(term);
            self.represented += 1;
        }
        self.representatives.get(&value).copied()
    }
}
