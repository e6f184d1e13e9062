//! Reads a range-restricted interpolant off a hyper tableau, for rewritings that need `∀` or nested negation.
//!
//! Each of the two databases has its copy of every relation, and those of the right one are primed. A view is
//! the same in both, by the *transfer axioms* `v(x) → v′(x)` and `v′(x) → v(x)`. In the interpolant:
//!
//! - a transfer to the right gives `∃x (v(x) ∧ …)`, and one to the left `∀x (v(x) → …)`, where `x` stands for
//!   the terms that are transferred for the first time;
//! - a clause of the left gives the disjunction of its branches, and one of the right their conjunction;
//! - a comparison appears where a clause of one side uses it and the other side has derived it.

use bumpalo::Bump;
use itertools::Itertools;

use super::{
    Access, Mode, RewritingProblem, SchemaTheory, SearchResult, numbered_variables, relations_in,
    skolem_constants, to_terms,
};
use crate::base::{Budget, Map};
use crate::engine::interpolate::Side;
use crate::engine::prove::{HyperProver, ProofAttempt, ProofOutcome, SearchScope};
use crate::logic::{Formula, Function, Group, Literal, Predicate, Symbol, Term};
use crate::proof::{Instance, Justification, Lemma, Node, Proof};

/// Groups 0 and 1 have the clauses of the left and the right side. The next two have their transfer axioms.
const FIRST_TRANSFER_GROUP: usize = 2;

/// The group of the facts that say which terms are accessible from the start.
const ACCESSIBLE_GROUP: Group = Group(4);

/// The name of the relation that holds of the terms that may be given to an access as inputs.
const ACCESSIBLE: &str = "#known";

/// Returns an interpolant over the problem's stored accesses. It may use the answers and the `constants` as
/// inputs, so the caller must bind the answers first.
///
/// It proves that the premise in one database implies the conclusion in another that agrees on all that may
/// be read, and reads the interpolant off that proof. An *access* is one way to read a relation, and a term
/// is *accessible* if it is given or is an access's output. The caller must prove the result again.
pub(crate) fn find_access_interpolant(
    problem: &RewritingProblem,
    constants: &[Term],
    theory: &mut SchemaTheory,
    budget: &Budget,
) -> SearchResult<Formula> {
    let RewritingProblem { premise, conclusion, answers, limits, .. } = problem;
    let accesses = connected_accesses(problem, theory);
    // Without binding patterns, the proof need not track which terms are accessible.
    let has_inputs = accesses.iter().any(|access| access.modes.contains(&Mode::Input));
    let accessible = |term: &Term| match has_inputs {
        true => Formula::atom(Symbol::named(ACCESSIBLE), vec![term.clone()]),
        false => Formula::TRUE,
    };
    // Both databases, left and right, obey the definitions and constraints. Each has its own copy.
    let mut prover = HyperProver::default();
    let views = accesses.iter().map(|access| access.relation.clone());
    for axiom in theory.axioms_for(relations_in(premise).chain(views)) {
        budget.spend(40 * axiom.size())?;
        for side in Side::BOTH {
            prover.assume(&on_side(&axiom, side), Group(side as usize));
        }
    }
    // The transfer axioms say that what can be read in one database holds in the other.
    for (access, side) in accesses.iter().cartesian_product(Side::BOTH) {
        prover.assume(&transfer_axiom(access, side, accessible), Group(FIRST_TRANSFER_GROUP + side as usize));
    }
    // Refute that some tuple satisfies the premise on the left and not the conclusion on the right.
    let tuple = skolem_constants("c", answers.len());
    let sentences = [
        (premise.substitute(answers, &tuple), Group(0)),
        (on_side(&!conclusion.substitute(answers, &tuple), Side::Right), Group(1)),
        (Formula::and(tuple.iter().chain(constants).map(accessible)), ACCESSIBLE_GROUP),
    ];
    let arena = Bump::new();
    let attempt =
        ProofAttempt { goal: &sentences, admits: None, scope: SearchScope::Depth(2 * limits.depth) };
    let ProofOutcome::Proved(proof) = &prover.refute(&attempt, &arena, budget)? else { return Ok(None) };
    // Read the interpolant off the proof. At its root, the sides share just the answers.
    let shared = tuple.into_iter().zip(answers.clone()).collect();
    InterpolantExtractor { proof, shared, branch: Map::default(), variable_count: 0, budget }
        .extract(proof.root())
}

/// Returns the usable stored accesses that views and constraints connect with the tables of the premise.
fn connected_accesses<'p>(problem: &RewritingProblem<'p>, theory: &SchemaTheory) -> Vec<&'p Access> {
    let tables_of_view = |access: &Access| theory.base_tables([access.relation.clone()]);
    let tables_of_formula = |formula| theory.base_tables(relations_in(formula));
    let stored = problem.usable.iter().map(|&index| &problem.accesses[index]).filter(|view| view.is_stored());
    let mut links = stored.clone().map(tables_of_view).collect_vec();
    links.extend(theory.constraints().iter().map(tables_of_formula));
    let mut tables = tables_of_formula(&problem.premise);
    // Two steps are seldom too few, and keep a long chain of views out.
    for _ in 0..2 {
        let touching = links.iter().filter(|link| !link.is_disjoint(&tables)).collect_vec();
        tables.extend(touching.into_iter().flatten().cloned());
    }
    stored.filter(|view| !tables_of_view(view).is_disjoint(&tables)).collect()
}

/// Returns the formula as it is said of one database. On the right, its relations are primed.
fn on_side(formula: &Formula, side: Side) -> Formula {
    formula.map_literals(&mut |literal| {
        let mut literal = literal.clone();
        if let (Predicate::Free(relation), Side::Right) = (&mut literal.atom.predicate, side) {
            relation.name = format!("{}′", relation.name).into();
        }
        Formula::Literal(literal)
    })
}

/// Returns the axiom that an atom of the side `from` whose inputs are accessible holds on the other side too,
/// and that its outputs are then accessible.
fn transfer_axiom(access: &Access, from: Side, accessible: impl Fn(&Term) -> Formula) -> Formula {
    let arguments = to_terms(&numbered_variables("X", access.modes.len()));
    let atom = Formula::atom(access.relation.clone(), arguments.clone());
    let holds_with = |side, wanted| {
        let positions = access.modes.iter().positions(|mode| *mode == wanted);
        let are_accessible = Formula::and(positions.map(|position| accessible(&arguments[position])));
        Formula::and([on_side(&atom, side), are_accessible])
    };
    holds_with(from, Mode::Input).implies(holds_with(from.other(), Mode::Output)).universal_closure()
}

/// The state of a traversal of the tableau, from its root to the current node.
struct InterpolantExtractor<'e> {
    proof: &'e Proof<'e>,
    /// The terms that both sides have, each with its variable in the interpolant.
    shared: Map<Term, Symbol>,
    /// The literals on the current branch, each with the side that has derived it.
    branch: Map<Literal, Side>,
    variable_count: u32,
    budget: &'e Budget,
}

impl InterpolantExtractor<'_> {
    /// Returns the interpolant of a subtree, or `None` if it would need a term that only one side has.
    fn extract(&mut self, node: &Node) -> SearchResult<Formula> {
        self.budget.spend(20)?;
        let clause = &self.proof.instances()[node.instance];
        // A clause's group tells which database, left or right, it is about, or that it is a transfer axiom,
        // which carries an atom of a view from one to the other.
        let side = match clause.reason {
            Justification::Input { group: ACCESSIBLE_GROUP, .. } => Side::Right,
            Justification::Input { group, .. } if group.0 >= FIRST_TRANSFER_GROUP => {
                return self.extract_transfer(node, clause, Side::BOTH[group.0 - FIRST_TRANSFER_GROUP]);
            }
            Justification::Input { group, .. } => Side::BOTH[group.0],
            Justification::Lemma(_) => self.side_of_lemma(clause),
        };
        // A comparison that this clause takes from the other side must be stated in the interpolant.
        let Some(comparisons) = self.foreign_comparisons(node, clause, side) else { return Ok(None) };
        Ok(self.extract_branches(node, clause, side)?.map(|branches| match side {
            Side::Left => Formula::and(comparisons).implies(Formula::or(branches)),
            Side::Right => Formula::and(comparisons.into_iter().chain(branches)),
        }))
    }

    /// Returns the interpolants of the subtrees below a node, whose literals count as derived by `side`.
    fn extract_branches(&mut self, node: &Node, clause: &Instance, side: Side) -> SearchResult<Vec<Formula>> {
        let mut interpolants = Vec::new();
        for (literal, child) in clause.literals.iter().zip(node.branches) {
            // A literal without a child closes its branch, and has no subtree.
            let Some(child) = child else { continue };
            let height = self.branch.len();
            self.branch.entry(literal.clone()).or_insert(side);
            let Some(interpolant) = self.extract(child)? else { return Ok(None) };
            self.branch.truncate(height);
            interpolants.push(interpolant);
        }
        Ok(Some(interpolants))
    }

    /// Returns the interpolant of a subtree whose top clause transfers an atom from the side `from`.
    ///
    /// A *transfer* says that an atom of a view holds in the other database too. One from the left gives
    /// `∃x (v(x) ∧ …)`, and one from the right `∀x (v(x) → …)`. The `x` are the terms that only one side had,
    /// which count as shared within the subtree.
    fn extract_transfer(&mut self, node: &Node, clause: &Instance, from: Side) -> SearchResult<Formula> {
        // The transferred atom is the axiom's premise: the negative literal that is not about accessibility.
        let transferred = clause.literals.iter().find_map(|literal| {
            let view =
                literal.free_predicate().filter(|view| !literal.positive && view.name != ACCESSIBLE)?;
            Some((view, &literal.atom.arguments))
        });
        let Some((view, arguments)) = transferred else { return Ok(None) };
        let old_count = self.shared.len();
        for term in arguments {
            if self.is_private(term) {
                self.variable_count += 1;
                self.shared.insert(term.clone(), Symbol::numbered("#V", self.variable_count));
            }
        }
        let unprimed = Symbol::tagged(view.name.trim_end_matches('′'), view.tag);
        let atom = Formula::atom(unprimed, arguments.iter().filter_map(|term| self.lift(term)).collect());
        let branches = self.extract_branches(node, clause, from.other())?;
        let variables = self.shared.drain(old_count..).map(|(_, variable)| variable).collect();
        Ok(branches.map(|branches| match from {
            Side::Left => Formula::exists(variables, Formula::and([atom].into_iter().chain(branches))),
            Side::Right => Formula::forall(variables, atom.implies(Formula::or(branches))),
        }))
    }

    /// Returns what the interpolant has for a term: a value as it is, and a shared term as its variable.
    fn lift(&self, term: &Term) -> Option<Term> {
        let is_value = !term.any_subterm(&mut |part| {
            !matches!(part, Term::Number(_) | Term::Apply(Function::Constructor(_), _))
        });
        if is_value { Some(term.clone()) } else { self.shared.get(term).map(Term::from) }
    }

    /// Returns whether only one side has the term.
    fn is_private(&self, term: &Term) -> bool {
        self.lift(term).is_none()
    }

    /// Assigns a lemma of equality or arithmetic to the side of one of its premises. It prefers a premise
    /// about a relation, then one that shares a private term with the lemma's conclusion, then one with any
    /// private term.
    ///
    /// A lemma is valid, so it belongs to neither side by itself. A term is *private* if only one side has
    /// it, and cannot stand in the interpolant.
    fn side_of_lemma(&self, lemma: &Instance) -> Side {
        let is_in_conclusion =
            |term| lemma.literals.last().is_some_and(|last| last.atom.arguments.contains(term));
        let premises = lemma
            .literals
            .iter()
            .filter_map(|literal| Some((&literal.atom, *self.branch.get(&!literal.clone())?)));
        let strongest = premises.max_by_key(|(atom, _)| {
            let private = atom.arguments.iter().filter(|term| self.is_private(term)).collect_vec();
            (
                !atom.predicate.is_interpreted(),
                private.iter().copied().any(is_in_conclusion),
                !private.is_empty(),
            )
        });
        // With no premise on the branch, the lemma goes to the left.
        strongest.map_or(Side::Left, |(_, side)| side)
    }

    /// Returns the comparisons, such as `a < b`, that a clause of `side` needs and the other side has
    /// derived. They pass between the sides, so the interpolant must state them, with its variables for their
    /// terms. Returns `None` if one has a term that only one side has.
    fn foreign_comparisons(&self, node: &Node, clause: &Instance, side: Side) -> Option<Vec<Formula>> {
        let mut comparisons = Vec::new();
        for (literal, child) in clause.literals.iter().zip(node.branches) {
            let premise = !literal.clone();
            let is_comparison_leaf = child.is_none() && literal.atom.predicate.is_interpreted();
            if !is_comparison_leaf || self.branch.get(&premise) != Some(&side.other()) {
                continue;
            }
            // `a = b` and `b = c` are merged into `a = c` if only one side has `b`.
            if let Justification::Lemma(Lemma::Transitivity) = clause.reason
                && let Some(previous) = comparisons.last_mut()
                && let Some(equation) = self.chain_equations(previous, &premise)
            {
                *previous = equation;
            } else {
                comparisons.push(premise);
            }
        }
        let lift_literal = |Literal { positive, atom }| {
            let arguments = atom.arguments.iter().map(|term| self.lift(term)).collect::<Option<_>>()?;
            Some(Formula::literal(Literal { positive, ..Literal::new(atom.predicate, arguments) }))
        };
        comparisons.into_iter().map(lift_literal).collect()
    }

    /// Returns `a = c` for the equations `a = b` and `b = c`, if `b` is private and so cannot be lifted.
    fn chain_equations(&self, first: &Literal, second: &Literal) -> Option<Literal> {
        let terms = first.atom.arguments.iter().chain(&second.atom.arguments);
        let middle = terms.clone().duplicates().find(|term| self.is_private(term))?;
        let [start, end] = terms.filter(|term| *term != middle).collect_array()?;
        (first.positive && second.positive).then(|| Literal::equal(start, end))
    }
}
