//! The search for ground instances. It solves, interprets and joins in rounds, until no model is left or one
//! satisfies all clauses.
//!
//! The problem's own terms have *generation* 0. A term that an instance brings in has the next generation
//! after those it was made from: with `n(s(X)) :- n(X)`, the atom `n(a)` leads to `s(a)` in generation 1 and
//! to `s(s(a))` in generation 2. Each limit on generations leaves finitely many instances, and the limit
//! rises only when nothing is left to do below it.

mod join;
mod round;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::round::{Round, RoundOutcome};
use super::bank::Mark;
use super::theory::{Theory, Valuation};
use super::{
    AtomKey, AtomStore, ClauseIndex, ClauseSource, CompiledClause, Functor, GroundBank, GroundClauses,
    GroundId, GroundIds, GroundLiteral, INITIAL_CAPACITY, Origin, ProofAttempt,
};
use crate::base::effort::MAX_HYPER_TERM_SIZE;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::logic::{Constructor, Group, Symbol, Term};

/// Which consequences of the assumed sentences a search draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SearchScope {
    /// Those that involve the goal, with few new terms. The other assumed sentences cost nothing.
    Local,
    /// Also those that follow without the goal.
    Global,
    /// As `Global`, with terms of at least so many generations. An open search gives the atoms of its model.
    Depth(u32),
    /// As `Global`, with terms of any generation.
    Unlimited,
}

/// A part of the last model of a search that found no proof. It is only a hint, and has not been checked.
#[derive(Default)]
pub(crate) struct Countermodel {
    values: Vec<(Symbol, Term)>,
    /// The true atoms of free predicates, with a number for each value. Only a search to a given depth has
    /// them.
    pub(crate) atoms: Vec<(Symbol, Vec<usize>)>,
}

impl Countermodel {
    /// Returns a term of numbers and constructors for each Skolem constant and free constant that the search
    /// met. A search to a given depth has none.
    pub(crate) fn values(&self) -> impl Iterator<Item = (&Symbol, Term)> {
        self.values.iter().map(|(symbol, value)| (symbol, value.clone()))
    }
}

/// How a search has ended.
pub(super) enum SearchEnd<'s> {
    /// These instances and lemmas are unsatisfiable.
    Refuted(Box<GroundClauses<'s>>),
    /// There is nothing more to try.
    Open(Countermodel),
}

/// Clauses, each with the position of one of its literals.
type Occurrences<'s> = SmallVec<[(&'s CompiledClause, usize); 4]>;

/// The state of one attempt that lasts from round to round.
pub(super) struct InstanceSearch<'s, 'b> {
    bank: &'b mut GroundBank,
    index: &'s ClauseIndex,
    goal: &'s [CompiledClause],
    scope: SearchScope,
    admits: Option<&'s dyn Fn(Group) -> bool>,
    /// The functions, with their arities, that are applied to old terms whenever the limit rises.
    functions: &'s [(Functor, usize)],
    budget: &'s Budget,
    ground: GroundClauses<'s>,
    theory: Theory,
    /// The bank's state at the start, when it had only the problem's own terms.
    problem_terms: Mark,
    /// The terms that the search has met, from old to new, each with its generation.
    generations: Map<GroundId, u32>,
    generation_limit: u32,
    /// The evaluated true atoms of the last round, if the search is to a given depth.
    last_model: Vec<GroundId>,
    /// The atoms of on-demand predicates that some body has needed.
    demanded: Set<GroundId>,
    /// The on-demand heads of the goal's clauses, by their predicate.
    goal_heads: Map<u32, Occurrences<'s>>,
    /// The indices of the clauses that take part in joins.
    awake: FxHashSet<usize>,
    /// The body literals of those clauses, by their keys.
    triggers: FxHashMap<AtomKey, Occurrences<'s>>,
    /// The keys whose watchers have been woken.
    seen_keys: FxHashSet<AtomKey>,
}

impl<'s, 'b> InstanceSearch<'s, 'b> {
    /// Prepares a search with the attempt's settings. `goal` has the compiled clauses of its sentences.
    pub(super) fn new(
        bank: &'b mut GroundBank,
        index: &'s ClauseIndex,
        attempt: &ProofAttempt<'s>,
        goal: &'s [CompiledClause],
        functions: &'s [(Functor, usize)],
        budget: &'s Budget,
    ) -> Self {
        Self {
            problem_terms: bank.mark(),
            bank,
            index,
            goal,
            scope: attempt.scope,
            admits: attempt.admits,
            functions,
            budget,
            ground: GroundClauses::new(budget),
            theory: Theory::new(
                goal.iter().map(|clause| clause.largest_number).fold(index.largest_number, u64::max),
            ),
            generations: Map::default(),
            // A term's generation counts the instances that it took to build. The problem's own terms have 0.
            generation_limit: 1,
            last_model: Vec::new(),
            demanded: Set::default(),
            goal_heads: Map::default(),
            awake: FxHashSet::with_capacity_and_hasher(INITIAL_CAPACITY, FxBuildHasher),
            triggers: FxHashMap::with_capacity_and_hasher(INITIAL_CAPACITY, FxBuildHasher),
            seen_keys: FxHashSet::with_capacity_and_hasher(INITIAL_CAPACITY, FxBuildHasher),
        }
    }

    /// Searches for unsatisfiable ground instances of the clauses. In each round, the SAT solver proposes a
    /// model of the instances so far, the theory gives values to its terms or objects with lemmas, and joins
    /// add the instances that the model violates. It ends when the solver finds no model, or nothing is left
    /// to add.
    pub(super) fn run(mut self) -> Result<SearchEnd<'s>, Exhausted> {
        self.start()?;
        let mut last_valuation = None;
        loop {
            self.add_pending_lemmas();
            // Propose a model, in which all atoms are independent.
            if !self.ground.solve()? {
                return Ok(SearchEnd::Refuted(Box::new(self.ground)));
            }
            // Give values to the terms of the equations and comparisons that the model relies on.
            let literals = self.ground.theory_literals(self.bank);
            let valuation = self.theory.interpret(self.bank, &literals, self.budget)?;
            if self.theory.lemmas.has_pending() {
                continue;
            }
            // With neither values nor lemmas, the theory has given up.
            let Some(valuation) = valuation else { break };
            // Add the instances that the model violates. The values are kept as a hint for a counterexample.
            match Round::run(&mut self, last_valuation.insert(valuation))? {
                RoundOutcome::NewClauses => {}
                RoundOutcome::LimitReached if self.may_raise_limit() => self.raise_limit(),
                RoundOutcome::LimitReached | RoundOutcome::Saturated => break,
            }
        }
        Ok(SearchEnd::Open(last_valuation.map(|valuation| self.countermodel(valuation)).unwrap_or_default()))
    }

    /// Wakes the goal's clauses, and gives the solver the initial clauses that are ground.
    ///
    /// A clause that is awake takes part in joins. The goal's heads that no body binds are indexed too, so
    /// that they can be derived when some body needs them.
    fn start(&mut self) -> Result<(), Exhausted> {
        for clause in self.goal {
            self.wake(clause);
            if clause.variable_count > 0 {
                for (position, key) in clause.on_demand_heads() {
                    self.goal_heads.entry(key.predicate).or_default().push((clause, position));
                }
            }
        }
        for clause in self.initial_clauses().filter(|clause| clause.variable_count == 0) {
            self.budget.spend(clause.literals.len())?;
            let literals =
                clause.literals.iter().map(|literal| literal.instantiate(self.bank, &[])).collect_vec();
            // A ground clause has no terms for variables, and its terms are the problem's own, of generation
            // 0.
            self.add_instance(clause.source, &[], &literals, 0);
        }
        // No universe is empty.
        if self.scope == SearchScope::Unlimited && self.generations.is_empty() {
            self.generations.insert(self.bank.intern(&Term::arbitrary()), 0);
        }
        Ok(())
    }

    /// Returns the clauses that take part in any scope: the goal's, and the admitted ones that have only
    /// interpreted literals.
    fn initial_clauses(&self) -> std::vec::IntoIter<&'s CompiledClause> {
        let interpreted = self.index.interpreted_clauses().filter(|clause| self.admits(clause.source));
        self.goal.iter().chain(interpreted).collect_vec().into_iter()
    }

    /// Returns whether the limit on generations may rise. It always rises to a minimum, and on to a maximum
    /// only while there are few clauses, since terms that keep growing seldom lead to a proof.
    ///
    /// A term's generation counts the instances that it took to build: with `n(s(X)) :- n(X)` and `n(a)`, the
    /// term `s(s(a))` has generation 2.
    fn may_raise_limit(&self) -> bool {
        let (min_limit, max_limit, max_clauses) = match self.scope {
            SearchScope::Local => (2, 4, 60),
            SearchScope::Global => (3, 64, 400),
            SearchScope::Depth(depth) => (depth, 2 * depth + 2, 40 * depth as usize),
            SearchScope::Unlimited => return self.generation_limit < MAX_HYPER_TERM_SIZE,
        };
        self.generation_limit < min_limit
            || self.generation_limit < max_limit && self.ground.len() < max_clauses
    }

    /// Allows one more generation. A term that only a body has would never come up, so each function is also
    /// applied to some tuples of the oldest terms.
    ///
    /// A term's generation counts the instances that it took to build. `self.functions` may be empty, and
    /// then only the limit changes.
    fn raise_limit(&mut self) {
        let limit = self.generation_limit;
        let small =
            self.generations.keys().copied().filter(|&term| self.bank.size(term) < MAX_HYPER_TERM_SIZE);
        let oldest = small.take(2 * limit as usize).collect_vec();
        for &(function, arity) in self.functions {
            let tuples = std::iter::repeat_n(oldest.iter().copied(), arity).multi_cartesian_product();
            // The number of tuples doubles with each generation, up to 1024.
            for arguments in tuples.take(4 << limit.min(8)) {
                self.generations.entry(self.bank.apply(function, arguments.into())).or_insert(limit);
            }
        }
        self.generation_limit += 1;
    }

    /// Returns whether the attempt may use this assumed clause.
    fn admits(&self, source: ClauseSource) -> bool {
        self.admits.is_none_or(|admits| admits(source.group))
    }

    /// Lets each atom that becomes true from now on start a join with the body literals of this clause.
    fn wake(&mut self, clause: &'s CompiledClause) {
        if self.awake.insert(clause.source.index) {
            for (position, key) in clause.body() {
                self.triggers.entry(key).or_default().push((clause, position));
            }
        }
    }

    /// Wakes the admitted clauses that have waited for an atom with this key.
    fn wake_watchers(&mut self, key: AtomKey) -> Result<(), Exhausted> {
        let mut watchers = self.index.watchers(key).peekable();
        // Only the first atom with this key has anything to wake.
        if watchers.peek().is_some() && self.seen_keys.insert(key) {
            for clause in watchers {
                self.budget.spend(1)?;
                if self.admits(clause.source) {
                    self.wake(clause);
                }
            }
        }
        Ok(())
    }

    /// Returns whether some clause derives atoms of this predicate on demand.
    fn is_on_demand(&self, predicate: Functor) -> bool {
        let Functor::Predicate(predicate) = predicate else { return false };
        self.index.is_on_demand(predicate) || self.goal_heads.contains_key(&predicate)
    }

    /// Returns the on-demand heads that may match this evaluated atom.
    fn on_demand_heads(&self, atom: GroundId) -> Occurrences<'s> {
        let keys = AtomKey::all_of(self.bank, atom);
        let in_goal = self.goal_heads.get(&keys[0].predicate).into_iter().flatten().copied();
        let assumed = keys.iter().flat_map(|&key| self.index.on_demand_heads(key));
        in_goal.chain(assumed.filter(|(clause, _)| self.admits(clause.source))).collect()
    }

    /// Returns the generation of a term that the search has met, and for any other term or atom the latest
    /// generation among its arguments.
    fn generation(&self, term: GroundId) -> u32 {
        if self.problem_terms.contains(term) {
            return 0;
        }
        self.generations
            .get(&term)
            .copied()
            .unwrap_or_else(|| self.latest_generation(self.bank.arguments(term)))
    }

    fn latest_generation(&self, terms: &[GroundId]) -> u32 {
        terms.iter().map(|&term| self.generation(term)).fold(0, u32::max)
    }

    /// Returns whether the atom has an argument that neither the problem has nor the search has met.
    fn has_new_term(&self, atom: GroundId) -> bool {
        let is_new =
            |term: &GroundId| !self.problem_terms.contains(*term) && !self.generations.contains_key(term);
        self.bank.arguments(atom).iter().any(is_new)
    }

    /// Returns whether the atom may be used, given that its new terms would have this generation.
    fn is_within_limits(&self, atom: GroundId, generation: u32) -> bool {
        // A search to a given depth is about tables, and a wide table makes large terms however shallow they
        // are.
        let factor = if let SearchScope::Depth(_) = self.scope { 16 } else { 1 };
        generation <= self.generation_limit && self.bank.size(atom) <= factor * MAX_HYPER_TERM_SIZE
            || !self.has_new_term(atom)
    }

    /// Adds the instance of a clause that has `terms` for its variables and these literals. Its new terms get
    /// this generation, and its body atoms are demanded.
    ///
    /// A generation counts the instances that it took to build a term. To *demand* an atom is to have the
    /// rules that are only run backwards, such as `p(1..1000000)`, tried for it.
    fn add_instance(
        &mut self,
        source: ClauseSource,
        terms: &[GroundId],
        literals: &[GroundLiteral],
        generation: u32,
    ) {
        for &GroundLiteral { atom, positive } in literals {
            self.register_subterms(atom, generation);
            if !positive && self.is_on_demand(self.bank.functor(atom)) {
                self.demanded.insert(atom);
            }
        }
        self.add_clause(literals, Origin::Input(source, GroundIds::from_slice(terms)));
    }

    /// Records the proper subterms of a term or an atom as met. Those that are new get this generation.
    fn register_subterms(&mut self, parent: GroundId, generation: u32) {
        for term in self.bank.copy_arguments(parent) {
            if !self.generations.contains_key(&term) {
                self.register_subterms(term, generation);
                self.generations.insert(term, if self.problem_terms.contains(term) { 0 } else { generation });
            }
        }
    }

    /// Gives the solver a clause. A new atom such as `1 < 2` gets a lemma that settles it.
    fn add_clause(&mut self, literals: &[GroundLiteral], origin: Origin) {
        for &GroundLiteral { atom, .. } in literals {
            if self.bank.is_interpreted(atom) && !self.ground.has_atom(atom) {
                self.theory.lemmas.settle_if_evident(self.bank, atom);
            }
        }
        self.ground.add(self.bank, literals, origin);
    }

    /// Gives the solver the theory's pending lemmas, and those that settle their new atoms.
    fn add_pending_lemmas(&mut self) {
        while self.theory.lemmas.has_pending() {
            for (literals, lemma) in self.theory.lemmas.take_pending() {
                self.add_clause(&literals, Origin::Lemma(lemma));
            }
        }
    }

    /// Reads a hint for a counterexample off the last round of a search that found no proof: the true atoms
    /// if the search was to a given depth, and otherwise a term for each free constant and Skolem constant.
    fn countermodel(&mut self, mut valuation: Valuation) -> Countermodel {
        let mut countermodel = Countermodel::default();
        if let SearchScope::Depth(_) = self.scope {
            countermodel.atoms = self.true_atoms();
            return countermodel;
        }
        // A value that is neither a number nor a constructed term is given a name such as `c1`.
        let mut anonymous = Set::default();
        for &term in self.generations.keys() {
            if let Some(symbol) = self.bank.free_constant(term).cloned() {
                let value = valuation.value(self.bank, term);
                countermodel
                    .values
                    .push((symbol, name_anonymous(&self.bank.export_term(value), &mut anonymous)));
            }
        }
        countermodel
    }

    /// Returns the atoms of free predicates in the last model and the admitted facts, with their values
    /// numbered.
    ///
    /// A *free* predicate has no fixed meaning, and an *admitted* fact is one that this attempt may use.
    fn true_atoms(&self) -> Vec<(Symbol, Vec<usize>)> {
        let facts =
            self.index.facts.entries.iter().filter(|(_, source)| self.admits(*source)).map(|(atom, _)| atom);
        let mut values = Set::default();
        let mut atoms = Vec::new();
        for &atom in self.last_model.iter().chain(facts).unique() {
            if let Some(predicate) = self.bank.free_predicate(atom) {
                // Equal values get the same number, in the order of their first occurrence.
                let numbers = self.bank.arguments(atom).iter().map(|value| values.insert_full(value).0);
                atoms.push((predicate.clone(), numbers.collect()));
            }
        }
        atoms
    }
}

/// Replaces the anonymous elements of a value by the constants `c1`, `c2` and so on. `anonymous` has the
/// elements that have been named so far.
///
/// An anonymous element is a value that is neither a number nor a constructed term, and so is nothing that a
/// program could mention.
fn name_anonymous(value: &Term, anonymous: &mut Set<Term>) -> Term {
    value.replace(&mut |term| {
        if term.as_number().is_some() || term.constructor().is_some() {
            return None;
        }
        let (index, _) = anonymous.insert_full(term.clone());
        Some(Term::construct(Constructor::Named(format!("c{}", index + 1).into()), Vec::new()))
    })
}
