//! A connection tableau prover in the style of Otten's leanCoP, with regularity, lemmas, iterative deepening
//! and restricted backtracking.
//!
//! It works as Prolog does, on any clauses. An open literal is closed by *reduction*, which unifies it with
//! the complement of a literal on its path, or by *extension*, which attaches a copy of a clause that has
//! such a complement. Equality is an ordinary predicate here, with its axioms as further clauses. See
//! Wernhard, *Interpolation with Automated First-Order Reasoning*, section "The Connection Tableau Calculus".

use std::iter::{once, successors};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clausal::{
    Bindings, Lit, LiteralIndex, MAX_VARIABLES, Renaming, ScopedTerm, SymbolId, TermBank, TermId,
};
use super::{Problem, Refutation};
use crate::base::effort::{MAX_CONNECTION_NODES, MAX_CONNECTION_TERM_SIZE};
use crate::base::{Budget, Exhausted};
use crate::logic::Term;
use crate::proof::{Instance, Justification, Lemma, OwnedTableau};

/// Whether the prover comes back to a literal that it has closed, when a later literal fails.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Backtracking {
    /// Once an extension has closed a literal, no other is tried. That is fast, but misses proofs.
    Restricted,
    Full,
}

/// Where a clause of the matrix comes from.
enum Source {
    /// The clause at this index of the problem's `ClauseSet`.
    Input(usize),
    Reflexivity,
    /// Another axiom of equality, whose ground instances are lemmas of this kind.
    Axiom(Lemma),
}

/// A clause of the *matrix*, which consists of the input clauses and the axioms of equality.
struct MatrixClause {
    literals: Vec<Lit>,
    variable_count: u32,
    source: Source,
}

/// A copy of a clause in the tableau.
#[derive(Clone, Copy)]
struct Node {
    clause: usize,
    /// The scope of the copy's variables.
    scope: u32,
    /// The literal that the node hangs from. The root has none.
    parent: Option<Subgoal>,
    /// The position of the node's own literal that is the complement of its parent.
    connection: Option<usize>,
    depth: usize,
    /// Whether all its literals have been closed at some time since it was made.
    was_closed: bool,
}

/// A literal of the tableau: the index of its node, and its position in the node's clause.
type Subgoal = (usize, usize);

/// The state of a depth-first search for a closed tableau.
struct ConnectionProver<'p> {
    terms: &'p TermBank,
    matrix: &'p [MatrixClause],
    occurrences: &'p LiteralIndex,
    backtracking: Backtracking,
    budget: &'p Budget,
    depth_limit: usize,
    /// Whether a limit has prevented an extension, so that a deeper search could find more.
    has_hit_limit: bool,
    bindings: Bindings,
    nodes: Vec<Node>,
    /// Each literal that is closed as a lemma, with the earlier literal that it repeats.
    lemmas: Vec<(Subgoal, Subgoal)>,
}

/// Searches for a closed connection tableau of the problem's clauses.
///
/// The tableau is unchecked. `None` means that a greater depth would not help, which does not show that the
/// clauses are satisfiable.
///
/// The *matrix* is the list of clauses that the tableau may use: the input and the axioms of equality.
pub(super) fn refute(problem: &Problem, backtracking: Backtracking, budget: &Budget) -> Refutation {
    let mut terms = problem.terms.clone();
    let inputs = problem.inputs.iter().map(|input| (input.literals.clone(), Source::Input(input.index)));
    let mut matrix = Vec::new();
    for (literals, source) in inputs.chain(equality_axioms(problem, &mut terms)) {
        matrix.push(MatrixClause {
            variable_count: terms.clause_variable_count(&literals),
            literals,
            source,
        });
    }
    // Extension tries short clauses first, and the axioms of equality last, except for reflexivity.
    let rank = |clause: &MatrixClause| (matches!(clause.source, Source::Axiom(_)), clause.literals.len());
    let mut occurrences = LiteralIndex::default();
    for (index, clause) in matrix.iter().enumerate().sorted_by_key(|(_, clause)| rank(clause)) {
        occurrences.add(&terms, index, &clause.literals);
    }
    let mut prover = ConnectionProver {
        terms: &terms,
        matrix: &matrix,
        occurrences: &occurrences,
        backtracking,
        budget,
        depth_limit: 0,
        has_hit_limit: false,
        bindings: Bindings::default(),
        nodes: Vec::new(),
        lemmas: Vec::new(),
    };
    // The search has bindings and clause copies, and `to_tableau` makes a ground tableau of them.
    prover.deepen(problem)?.then(|| prover.to_tableau(problem).ok_or(Exhausted::Steps)).transpose()
}

impl ConnectionProver<'_> {
    /// Searches with rising limits on the depth, and returns whether a tableau has closed.
    ///
    /// The root is a clause of the goal. But the other clauses may be inconsistent by themselves, and every
    /// refutation has a negative clause. So those are tried as roots too, at half the depth.
    fn deepen(&mut self, problem: &Problem) -> Result<bool, Exhausted> {
        let inputs = problem.inputs.iter();
        let goals = inputs.clone().positions(|input| input.is_goal);
        let negative =
            inputs.positions(|input| !input.is_goal && input.literals.iter().all(|lit| !lit.positive));
        // Each of the two lists of roots has its own limit.
        let mut starts = [(goals.collect_vec(), 0), (negative.collect_vec(), 0)];
        // The goal's roots (0) are deepened twice for each time that the negative ones (1) are.
        for turn in [0, 1, 0].into_iter().cycle() {
            let (roots, limit) = &mut starts[turn];
            *limit += 1;
            self.depth_limit = *limit;
            self.has_hit_limit = false;
            for &mut clause in &mut *roots {
                self.nodes = vec![Node {
                    clause,
                    scope: 0,
                    parent: None,
                    connection: None,
                    depth: 0,
                    was_closed: false,
                }];
                // The subgoal is the first literal of the root.
                if self.solve((0, 0))? {
                    return Ok(true);
                }
            }
            // If the limit cut nothing off, a deeper search from these roots would fail in the same way.
            if !self.has_hit_limit {
                roots.clear();
            }
            if starts.iter().all(|(roots, _)| roots.is_empty()) {
                break;
            }
        }
        Ok(false)
    }

    fn literals(&self, node: usize) -> &[Lit] {
        &self.matrix[self.nodes[node].clause].literals
    }

    fn literal(&self, (node, position): Subgoal) -> Lit {
        self.literals(node)[position]
    }

    fn atom(&self, subgoal: Subgoal) -> ScopedTerm {
        (self.literal(subgoal).atom, self.nodes[subgoal.0].scope)
    }

    /// Returns the literals above the node, the nearest first.
    fn path(&self, node: usize) -> impl Iterator<Item = Subgoal> {
        successors(self.nodes[node].parent, |&(node, _)| self.nodes[node].parent)
    }

    fn are_identical(&self, left: Subgoal, right: Subgoal) -> bool {
        self.literal(left).positive == self.literal(right).positive
            && self.bindings.are_identical(self.terms, self.atom(left), self.atom(right))
    }

    /// Closes this literal, those after it in its clause, and those that are still open above. Returns
    /// whether that worked, in which case the whole tableau is closed.
    fn solve(&mut self, subgoal @ (node, position): Subgoal) -> Result<bool, Exhausted> {
        let Node { parent, connection, depth, .. } = self.nodes[node];
        let length = self.literals(node).len();
        // The clause is finished, which closes the literal that it hangs from.
        if position == length {
            self.nodes[node].was_closed = true;
            return parent.map_or(Ok(true), |parent| self.solve_after(parent));
        }
        // This literal was unified with the complement of its parent, so it is closed already.
        if connection == Some(position) {
            return self.solve_after(subgoal);
        }
        self.budget.spend(1 + depth / 2)?;
        // Regularity: no literal may occur twice on a branch.
        let is_repeated =
            |ancestor| (position..length).any(|open| self.are_identical((node, open), ancestor));
        if self.path(node).any(is_repeated) {
            return Ok(false);
        }
        // A lemma is an identical literal that was closed earlier. It binds nothing, so no alternative is
        // tried.
        if let Some(earlier) = self.find_lemma(subgoal) {
            self.lemmas.push((subgoal, earlier));
            let is_closed = self.solve_after(subgoal)?;
            if !is_closed {
                self.lemmas.pop();
            }
            return Ok(is_closed);
        }
        // Otherwise it is unified with a complement on its path, or with one in a new copy of a clause.
        Ok(self.reduce(subgoal)? || self.extend(subgoal)?)
    }

    /// Goes on with the rest of the tableau once this literal is closed.
    fn solve_after(&mut self, (node, position): Subgoal) -> Result<bool, Exhausted> {
        self.solve((node, position + 1))
    }

    /// Finds an identical literal to the left of the subgoal or of its path. That one has been closed, and
    /// the same subtableau closes the subgoal.
    fn find_lemma(&self, subgoal: Subgoal) -> Option<Subgoal> {
        once(subgoal)
            .chain(self.path(subgoal.0))
            .flat_map(|(node, end)| (0..end).map(move |position| (node, position)))
            .filter(|&(node, position)| self.nodes[node].connection != Some(position))
            .find(|&earlier| self.are_identical(subgoal, earlier))
    }

    /// Tries to close the subgoal against each literal on its path, and then the rest of the tableau.
    fn reduce(&mut self, subgoal: Subgoal) -> Result<bool, Exhausted> {
        let mark = self.bindings.mark();
        let mut node = subgoal.0;
        while let Some(ancestor) = self.nodes[node].parent {
            if self.literal(ancestor).positive != self.literal(subgoal).positive
                && self.bindings.unify(self.terms, self.atom(subgoal), self.atom(ancestor))
                && self.solve_after(subgoal)?
            {
                return Ok(true);
            }
            self.bindings.rewind(mark);
            node = ancestor.0;
        }
        Ok(false)
    }

    /// Tries to close the subgoal with each clause that connects to it, and then the rest of the tableau.
    ///
    /// This is Prolog's call of a clause: a copy with new variables is hung below the subgoal, and its other
    /// literals become subgoals. A clause that is too deep is only unified, to learn whether a higher depth
    /// limit could help. On failure, the bindings and the nodes are as they were.
    fn extend(&mut self, subgoal: Subgoal) -> Result<bool, Exhausted> {
        let atom = self.atom(subgoal);
        let mark = self.bindings.mark();
        let new_node = self.nodes.len();
        let newest = self.nodes[new_node - 1];
        // The copy's variables are numbered after all those in use, which renames them apart.
        let scope = newest.scope + self.matrix[newest.clause].variable_count;
        let depth = self.nodes[subgoal.0].depth + 1;
        for &(clause, position) in self.occurrences.partners(self.terms, self.literal(subgoal)) {
            self.budget.spend(1)?;
            let MatrixClause { literals, variable_count, source } = &self.matrix[clause];
            // Unit clauses and ground clauses cannot make a regular branch infinite, so they may go deeper.
            let is_allowed = (depth <= self.depth_limit || literals.len() == 1 || *variable_count == 0)
                && new_node < MAX_CONNECTION_NODES;
            let mut is_committed = false;
            if (is_allowed || !self.has_hit_limit)
                && self.bindings.unify(self.terms, atom, (literals[position].atom, scope))
            {
                self.has_hit_limit |= !is_allowed;
                let connection = Some(position);
                self.nodes.push(Node {
                    clause,
                    scope,
                    parent: Some(subgoal),
                    connection,
                    depth,
                    was_closed: false,
                });
                if is_allowed && self.solve((new_node, 0))? {
                    return Ok(true);
                }
                // Reflexivity closes an equation with variables at once and mostly in vain, so it never
                // commits.
                is_committed = self.nodes.pop().is_some_and(|node| node.was_closed)
                    && self.backtracking == Backtracking::Restricted
                    && !matches!(source, Source::Reflexivity);
            }
            self.bindings.rewind(mark);
            if is_committed {
                break;
            }
        }
        Ok(false)
    }

    /// Converts the finished search to the ground tableau that the checker reads. A literal
    /// that was closed by repeating an earlier one shares the subtableau of that one. Returns `None` if a term
    /// is too large.
    fn to_tableau(&self, problem: &Problem) -> Option<OwnedTableau> {
        let mut owned_tableau = OwnedTableau::default();
        let mut terms = self.terms.clone();
        let mut children = FxHashMap::default();
        for (index, &node) in self.nodes.iter().enumerate() {
            // The instance gets the same index as its node.
            owned_tableau.add_instance(self.ground_instance(node, problem, &mut terms)?);
            children.extend(node.parent.map(|parent| (parent, index)));
        }
        // A lemma's earlier literal has no child if it is a leaf, and then the repetition is a leaf too.
        for (subgoal, earlier) in &self.lemmas {
            if let Some(&child) = children.get(earlier) {
                children.insert(*subgoal, child);
            }
        }
        // Node 0 is the root, and no node has been copied yet.
        self.copy_subtableau(0, &children, &mut vec![None; self.nodes.len()], &mut owned_tableau);
        Some(owned_tableau)
    }

    /// Adds the node to `owned_tableau`, the ground tableau for the checker, after the nodes below it, and
    /// returns its index there. `children` has the node below each literal that is no leaf. `copies` has the
    /// index of each node that has been added already, so that a shared node is added once.
    fn copy_subtableau(
        &self,
        node: usize,
        children: &FxHashMap<Subgoal, usize>,
        copies: &mut [Option<usize>],
        owned_tableau: &mut OwnedTableau,
    ) -> Option<usize> {
        if copies[node].is_none() {
            let copy_child = |position| {
                self.copy_subtableau(*children.get(&(node, position))?, children, copies, owned_tableau)
            };
            let branches = (0..self.literals(node).len()).map(copy_child).collect();
            copies[node] = Some(owned_tableau.add_node(node, branches));
        }
        copies[node]
    }

    /// Returns the node's clause under the final bindings, with one arbitrary constant for all unbound
    /// variables.
    fn ground_instance(&self, node: Node, problem: &Problem, terms: &mut TermBank) -> Option<Instance> {
        let clause = &self.matrix[node.clause];
        let arbitrary = terms.intern(&Term::arbitrary());
        let ground = |terms: &mut TermBank, term| {
            let instance = self.bindings.instantiate(terms, (term, node.scope), &mut Renaming::default());
            (terms.size(instance) <= MAX_CONNECTION_TERM_SIZE)
                .then(|| terms.substitute(instance, &|_| arbitrary))
        };
        // An input clause is justified by the terms for its variables, and an axiom of equality by its
        // schema.
        let lemma = match &clause.source {
            Source::Input(index) => {
                let value_of =
                    |variable| ground(terms, TermId(variable)).map(|value| terms.export_term(value));
                let values = (0..clause.variable_count).map(value_of).collect::<Option<_>>()?;
                return Some(problem.instance(*index, values));
            }
            Source::Reflexivity => Lemma::Evident,
            Source::Axiom(lemma) => lemma.clone(),
        };
        let literals = clause.literals.iter().map(|literal| {
            let atom = ground(terms, literal.atom)?;
            Some(terms.export_literal(atom, literal.positive))
        });
        Some(Instance { literals: literals.collect::<Option<_>>()?, reason: Justification::Lemma(lemma) })
    }
}

/// Returns the axioms of equality for the problem's symbols. Without a positive equation, reflexivity is
/// enough.
fn equality_axioms(problem: &Problem, terms: &mut TermBank) -> Vec<(Vec<Lit>, Source)> {
    let [x, y, z] = [0, 1, 2].map(TermId);
    let mut axioms = vec![(horn_clause(&[], terms.equation(x, x)), Source::Reflexivity)];
    if !problem.has_positive_equation() {
        return axioms;
    }
    let mut add = |body: &[TermId], head, lemma| axioms.push((horn_clause(body, head), Source::Axiom(lemma)));
    // To the checker `s = t` and `t = s` are the same atom, so an instance of symmetry is a cut.
    add(&[terms.equation(x, y)], terms.equation(y, x), Lemma::Cut);
    add(&[terms.equation(x, y), terms.equation(y, z)], terms.equation(x, z), Lemma::Transitivity);
    for symbol in terms.symbols() {
        let arity = terms.arity(symbol) as u32;
        if symbol == SymbolId::EQUAL || arity >= MAX_VARIABLES {
            continue;
        }
        // There is an axiom for each argument, such as `f(X,Y) = f(X,Z) :- Y = Z` or
        // `p(X,Z) :- Y = Z, p(X,Y)`.
        for position in 0..arity as usize {
            let mut arguments = (0..arity).map(TermId).collect_vec();
            let old = terms.apply(symbol, &arguments);
            let premise = terms.equation(arguments[position], TermId(arity));
            arguments[position] = TermId(arity);
            let new = terms.apply(symbol, &arguments);
            if terms.is_function(symbol) {
                add(&[premise], terms.equation(old, new), Lemma::Congruence);
            } else {
                add(&[premise, old], new, Lemma::Congruence);
            }
        }
    }
    axioms
}

/// Returns the clause `head :- body`, with the head as its last literal.
fn horn_clause(body: &[TermId], head: TermId) -> Vec<Lit> {
    let negated = body.iter().map(|&atom| Lit { atom, positive: false });
    negated.chain([Lit { atom: head, positive: true }]).collect()
}
