//! One attempt: rounds of solving, interpreting and joining, until no model is left or one holds.
//!
//! The problem's own terms have generation 0, and a term that an instance brings in is one generation
//! younger than those it was made from. Each limit on generations leaves finitely many instances, and
//! the limit rises only when nothing is left to do below it.

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::ground::{Ground, Origin, USUAL_SIZE};
use super::index::Index;
use super::round::{Finding, Round};
use super::store::Key;
use super::template::{Source, Template};
use super::{Attempt, Countermodel, Reach};
use crate::base::{Budget, Exhausted, Map, Name, Set};
use crate::engine::prove::bank::{Bank, Head, Id, Ids, Mark, Signed};
use crate::engine::prove::theory::{Theory, Valuation};
use crate::logic::{Constructor, Group, Symbol, Term};

/// No term is made that has more symbols than this when written out.
const LARGEST_TERM: u32 = 4096;

/// A search ends at so many ground clauses, for lack of room.
pub(super) const MOST_CLAUSES: usize = 300_000;

/// Clauses, each with the place of one of its literals.
pub(super) type Occurrences<'s> = SmallVec<[(&'s Template, usize); 4]>;

pub(super) enum End<'s> {
    Refuted(Box<Ground<'s>>),
    Open(Countermodel),
}

pub(super) struct Search<'s, 'b> {
    pub(super) bank: &'b mut Bank,
    pub(super) index: &'s Index,
    pub(super) goal: &'s [Template],
    pub(super) reach: Reach,
    pub(super) budget: &'s Budget,
    admits: Option<&'s dyn Fn(Group) -> bool>,
    pub(super) ground: Ground<'s>,
    pub(super) theory: Theory,
    /// The generation of each term in an instance of the problem.
    pub(super) terms: Map<Id, u32>,
    pub(super) limit: u32,
    /// The true atoms of values in the last round's model.
    pub(super) last_model: Vec<Id>,
    /// The functions that make new terms of old ones as the limit rises, with their arities.
    pub(super) functions: Set<(Head, usize)>,
    problem: Mark,
    /// The atoms of offered predicates that some clause has asked for.
    pub(super) wanted: Set<Id>,
    /// The bodies of the clauses that are awake.
    triggers: FxHashMap<Key, Occurrences<'s>>,
    rung: FxHashSet<Key>,
    awake: FxHashSet<usize>,
    /// The goal's counterpart of the index's offers.
    goal_offers: Map<u32, Occurrences<'s>>,
}

impl<'s, 'b> Search<'s, 'b> {
    pub(super) fn new(
        bank: &'b mut Bank,
        index: &'s Index,
        attempt: &Attempt<'s>,
        goal: &'s [Template],
        budget: &'s Budget,
    ) -> Self {
        Search {
            problem: bank.mark(),
            bank,
            index,
            goal,
            reach: attempt.reach,
            budget,
            admits: attempt.admits,
            ground: Ground::new(budget),
            theory: Theory::new(goal.iter().map(|template| template.largest).fold(index.largest, u64::max)),
            terms: Map::default(),
            limit: 1,
            last_model: Vec::new(),
            functions: Set::default(),
            wanted: Set::default(),
            triggers: FxHashMap::with_capacity_and_hasher(USUAL_SIZE, FxBuildHasher),
            rung: FxHashSet::with_capacity_and_hasher(USUAL_SIZE, FxBuildHasher),
            awake: FxHashSet::with_capacity_and_hasher(USUAL_SIZE, FxBuildHasher),
            goal_offers: Map::default(),
        }
    }

    pub(super) fn run(mut self) -> Result<End<'s>, Exhausted> {
        self.start()?;
        let mut last = None;
        loop {
            self.adopt_lemmas();
            if !self.ground.solve()? {
                return Ok(End::Refuted(Box::new(self.ground)));
            }
            let literals = self.ground.relevant(self.bank);
            let valuation = self.theory.interpret(self.bank, &literals, self.budget)?;
            if self.theory.lemmas.has_news() {
                continue;
            }
            let Some(valuation) = valuation else { break };
            match Round::new(&mut self, last.insert(valuation)).run()? {
                Finding::Instances => {}
                Finding::OnlyYoungerTerms if self.may_deepen() => self.deepen(),
                Finding::OnlyYoungerTerms | Finding::Nothing => break,
            }
        }
        Ok(End::Open(last.map(|mut valuation| self.countermodel(&mut valuation)).unwrap_or_default()))
    }

    fn start(&mut self) -> Result<(), Exhausted> {
        for template in self.goal {
            self.wake(template);
            for (place, key) in template.offers().filter(|_| template.variables > 0) {
                self.goal_offers.entry(key.predicate).or_default().push((template, place));
            }
        }
        for template in self.premises().into_iter().filter(|template| template.variables == 0) {
            self.budget.spend(template.literals.len())?;
            let clause: Vec<Signed> =
                template.literals.iter().map(|literal| literal.fill(self.bank, &[])).collect();
            self.add_instance(template.source, &[], &clause, 0);
        }
        if self.reach == Reach::Unlimited && self.terms.is_empty() {
            let arbitrary = self.bank.intern(&Term::arbitrary());
            self.terms.insert(arbitrary, 0);
        }
        Ok(())
    }

    /// The clauses that take part whatever the reach.
    pub(super) fn premises(&self) -> Vec<&'s Template> {
        self.goal.iter().chain(self.index.axioms().filter(|axiom| self.admits(axiom.source))).collect()
    }

    /// Terms that keep growing seldom lead to a proof, so the larger the search, the sooner it ends.
    fn may_deepen(&self) -> bool {
        let (always, most, size) = match self.reach {
            Reach::Local => (2, 4, 60),
            Reach::Global => (3, 64, 400),
            Reach::Depth(depth) => (depth, 2 * depth + 2, 40 * depth as usize),
            Reach::Unlimited => return self.limit < LARGEST_TERM,
        };
        self.limit < always || self.limit < most && self.ground.clauses.len() < size
    }

    /// A term that only a body has would never come up, so each function is applied to the oldest terms.
    fn deepen(&mut self) {
        let old: Vec<Id> =
            self.terms.keys().copied().filter(|term| self.bank.size(*term) < LARGEST_TERM).collect();
        for &(function, arity) in &self.functions {
            let tuples = std::iter::repeat_n(&old[..old.len().min(2 * self.limit as usize)], arity)
                .multi_cartesian_product();
            for arguments in tuples.take(4 << self.limit.min(8)) {
                self.terms
                    .entry(self.bank.apply(function, arguments.into_iter().copied().collect()))
                    .or_insert(self.limit);
            }
        }
        self.limit += 1;
    }

    pub(super) fn admits(&self, source: Source) -> bool {
        self.admits.is_none_or(|admits| admits(source.group))
    }

    fn wake(&mut self, template: &'s Template) {
        if self.awake.insert(template.source.clause) {
            template
                .body()
                .for_each(|(place, key)| self.triggers.entry(key).or_default().push((template, place)));
        }
    }

    /// Wakes the clauses that have waited for an atom with this key.
    pub(super) fn ring(&mut self, key: Key) -> Result<(), Exhausted> {
        let mut watchers = self.index.watchers(key).peekable();
        if watchers.peek().is_some() && self.rung.insert(key) {
            for template in watchers {
                self.budget.spend(1)?;
                if self.admits(template.source) {
                    self.wake(template);
                }
            }
        }
        Ok(())
    }

    /// The literals of waking clauses that an atom with this key may falsify.
    pub(super) fn triggered(&self, key: Key) -> &[(&'s Template, usize)] {
        self.triggers.get(&key).map_or(&[], |occurrences| occurrences)
    }

    pub(super) fn is_offered(&self, predicate: Head) -> bool {
        matches!(predicate, Head::Predicate(p) if self.index.is_offered(p) || self.goal_offers.contains_key(&p))
    }

    /// The heads that may yield this atom of values when asked.
    pub(super) fn offers(&self, atom: Id) -> Occurrences<'s> {
        let keys = Key::all(self.bank, atom);
        let own = self.goal_offers.get(&keys[0].predicate).into_iter().flatten().copied();
        let assumed = keys.iter().flat_map(|&key| self.index.offers(key));
        own.chain(assumed.filter(|(template, _)| self.admits(template.source))).collect()
    }

    /// The generation of the youngest known term in it.
    pub(super) fn generation(&self, term: Id) -> u32 {
        let inherited =
            || self.bank.arguments(term).iter().map(|&part| self.generation(part)).max().unwrap_or(0);
        if self.problem.has(term) { 0 } else { self.terms.get(&term).copied().unwrap_or_else(inherited) }
    }

    pub(super) fn has_new_term(&self, atom: Id) -> bool {
        self.bank
            .arguments(atom)
            .iter()
            .any(|term| !self.problem.has(*term) && !self.terms.contains_key(term))
    }

    /// Whether the atom may be used, if its new terms would have this generation.
    pub(super) fn allows(&self, atom: Id, generation: u32) -> bool {
        // A wide table makes wide terms, however shallow they are.
        let largest = if matches!(self.reach, Reach::Depth(_)) { 16 * LARGEST_TERM } else { LARGEST_TERM };
        generation <= self.limit && self.bank.size(atom) <= largest || !self.has_new_term(atom)
    }

    pub(super) fn add_instance(&mut self, source: Source, terms: &[Id], clause: &[Signed], generation: u32) {
        for literal in clause {
            self.mention_arguments(literal.atom, generation);
            if !literal.positive && self.is_offered(self.bank.head(literal.atom)) {
                self.wanted.insert(literal.atom);
            }
        }
        self.add(clause, Origin::Input(source, Ids::from_slice(terms)));
    }

    pub(super) fn mention_arguments(&mut self, of: Id, generation: u32) {
        for term in self.bank.parts(of) {
            if !self.terms.contains_key(&term) {
                self.mention_arguments(term, generation);
                self.terms.insert(term, if self.problem.has(term) { 0 } else { generation });
            }
        }
    }

    fn add(&mut self, clause: &[Signed], origin: Origin) {
        for literal in clause {
            if !self.bank.head(literal.atom).is_predicate() && !self.ground.has(literal.atom) {
                self.theory.lemmas.settle(self.bank, literal.atom);
            }
        }
        self.ground.add(self.bank, clause, origin);
    }

    pub(super) fn adopt_lemmas(&mut self) {
        while self.theory.lemmas.has_news() {
            for (clause, kind) in self.theory.lemmas.take_news() {
                self.add(&clause, Origin::Lemma(kind));
            }
        }
    }

    fn countermodel(&mut self, valuation: &mut Valuation) -> Countermodel {
        if let Reach::Depth(_) = self.reach {
            return Countermodel { values: Vec::new(), atoms: self.true_atoms() };
        }
        let mut anonymous = Set::default();
        let mut values = Vec::new();
        for &term in self.terms.keys() {
            if let Some(symbol) = self.bank.constant(term).cloned() {
                let value = valuation.value(self.bank, term);
                values.push((symbol, named(self.bank, value, &mut anonymous)));
            }
        }
        Countermodel { values, atoms: Vec::new() }
    }

    fn true_atoms(&self) -> Vec<(Symbol, Vec<usize>)> {
        let facts = (0..self.index.facts.len()).map(|place| self.index.facts.entry(place));
        let facts = facts.filter(|(_, source)| self.admits(*source)).map(|(atom, _)| atom);
        let mut values = Set::default();
        let numbered = |atom: Id| {
            let arguments = self.bank.arguments(atom).iter().map(|value| values.insert_full(*value).0);
            Some((self.bank.free_predicate(atom)?.clone(), arguments.collect()))
        };
        self.last_model.iter().copied().chain(facts).unique().filter_map(numbered).collect()
    }
}

/// The value as a term, with `c1`, `c2` and so on for its anonymous elements.
fn named(bank: &Bank, value: Id, anonymous: &mut Set<Term>) -> Term {
    bank.term(value).replace(&mut |term| {
        (term.number().is_none() && term.constructor().is_none()).then(|| {
            let name = Name::from(format!("c{}", anonymous.insert_full(term.clone()).0 + 1));
            Term::construct(Constructor::Named(name), Vec::new())
        })
    })
}
