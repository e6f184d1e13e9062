//! A range-restricted interpolant, read off a hyper tableau in which atoms cross both ways.
//!
//! Each side has its own copy of every relation. A crossing to the right gives `∃x (v(x) ∧ …)`, and one to the
//! left `∀x (v(x) → …)`, over the terms that cross for the first time. A clause of the left gives the disjunction
//! of its branches, and one of the right their conjunction. A comparison crosses where the other side uses it.

use bumpalo::Bump;
use itertools::Itertools;

use super::joins::Goal;
use super::knowledge::{Effort, Knowledge};
use super::{Access, Mode, constants};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::interpolate::Side;
use crate::engine::prove::{Attempt, Outcome, Prover, Reach};
use crate::logic::{Formula, Function, Group, Literal, Predicate, Symbol, Term};
use crate::proof::{Instance, Lemma, Node, Proof, Reason};

/// The groups: two for the sides, two for the crossings from each, and one for what can be known.
const CROSSING: usize = 2;
const ACCESS: Group = Group(4);

/// Takes a goal whose answers, like the given constants, can be known. Only its stored accesses cross.
pub(crate) fn interpolant(
    goal: &Goal,
    given: &[Term],
    knowledge: &mut Knowledge,
    budget: &Budget,
) -> Result<Option<Formula>, Exhausted> {
    let (tuple, Effort { depth, .. }) = (constants("c", goal.answers.len()), goal.effort);
    let asked = goal.premise.relations().into_iter().map(|(own, _)| own).collect_vec();
    let accesses = connected(goal, &asked, knowledge);
    let (mut prover, has_inputs) =
        (Prover::default(), accesses.iter().any(|own| own.modes.contains(&Mode::Input)));
    for axiom in
        knowledge.axioms_for(asked.into_iter().chain(accesses.iter().map(|own| own.relation.clone())))
    {
        budget.spend(40 * axiom.size())?;
        Side::BOTH.into_iter().for_each(|side| prover.assume(&on_side(&axiom, side), Group(side as usize)));
    }
    for (access, side) in accesses.iter().cartesian_product(Side::BOTH) {
        prover.assume(&crossing(access, side, has_inputs), Group(CROSSING + side as usize));
    }
    let sentences = [
        (goal.premise.substitute(&goal.answers, &tuple), Group(0)),
        (on_side(&!goal.conclusion.substitute(&goal.answers, &tuple), Side::Right), Group(1)),
        (Formula::and(tuple.iter().chain(given).filter(|_| has_inputs).map(known)), ACCESS),
    ];
    let arena = Bump::new();
    let attempt = Attempt { goal: &sentences, admits: None, reach: Reach::Depth(2 * depth) };
    let Outcome::Proved(proof) = prover.refute(&attempt, &arena, budget)? else { return Ok(None) };
    let shared = tuple.into_iter().zip(goal.answers.iter().cloned()).collect();
    Walk { proof: &proof, shared, branch: Map::default(), variables: 0, budget }.node(proof.root())
}

/// The stored accesses that views and constraints connect with these relations.
fn connected<'g>(goal: &Goal<'g>, asked: &[Symbol], knowledge: &Knowledge) -> Vec<&'g Access> {
    let stored = goal.usable.iter().map(|own| &goal.accesses[*own]).filter(|own| own.cost() > 0);
    let views = stored.map(|own| (knowledge.tables_under([own.relation.clone()]), own)).collect_vec();
    let tables_of = |own: &Formula| knowledge.tables_under(own.relations().into_iter().map(|(own, _)| own));
    let constraints = knowledge.constraints().iter().map(tables_of).collect_vec();
    let mut tables = knowledge.tables_under(asked.iter().cloned());
    // Two steps are seldom too few, and keep a long chain of views out.
    for _ in 0..2 {
        let links = views
            .iter()
            .map(|(own, _)| own)
            .chain(&constraints)
            .filter(|own| !own.is_disjoint(&tables))
            .collect_vec();
        tables.extend(links.into_iter().flatten().cloned());
    }
    views.into_iter().filter(|(own, _)| !own.is_disjoint(&tables)).map(|(_, access)| access).collect()
}

fn on_side(formula: &Formula, side: Side) -> Formula {
    formula.map_literals(&mut |literal| {
        let mut literal = literal.clone();
        if let (Predicate::Free(symbol), Side::Right) = (&mut literal.atom.predicate, side) {
            symbol.name = format!("{}′", symbol.name).into();
        }
        Formula::Literal(literal)
    })
}

fn known(term: &Term) -> Formula {
    Formula::atom(Symbol::named("#known"), vec![term.clone()])
}

/// An atom of this side holds on the other, if its inputs are known. Then so are its outputs.
fn crossing(access: &Access, side: Side, has_inputs: bool) -> Formula {
    let terms = (0..access.modes.len() as u32)
        .map(|place| Term::Variable(Symbol::numbered("X", place)))
        .collect_vec();
    let atom = Formula::atom(access.relation.clone(), terms.clone());
    let all = |mode| {
        Formula::and(
            terms
                .iter()
                .zip(&access.modes)
                .filter(|(_, own)| has_inputs && **own == mode)
                .map(|(own, _)| known(own)),
        )
    };
    Formula::and([on_side(&atom, side), all(Mode::Input)])
        .implies(Formula::and([on_side(&atom, side.other()), all(Mode::Output)]))
        .closed()
}

struct Walk<'w> {
    proof: &'w Proof<'w>,
    /// The terms that both sides have, each with its variable.
    shared: Map<Term, Symbol>,
    /// The literals on the way to the root, each with the side that has it.
    branch: Map<Literal, Side>,
    variables: u32,
    budget: &'w Budget,
}

type Found = Result<Option<Formula>, Exhausted>;

impl Walk<'_> {
    fn node(&mut self, node: &Node) -> Found {
        self.budget.spend(20)?;
        let instance = &self.proof.instances()[node.instance];
        let side = match instance.reason {
            Reason::Input { group, .. } if group == ACCESS => Side::Right,
            Reason::Input { group, .. } if group.0 >= CROSSING => {
                return self.cross(node, Side::BOTH[group.0 - CROSSING]);
            }
            Reason::Input { group, .. } => Side::BOTH[group.0],
            Reason::Lemma(_) => self.side_of(instance),
        };
        let Some(borrowed) = self.borrowed(node, instance, side) else { return Ok(None) };
        let Some(below) = self.branches(node, side)? else { return Ok(None) };
        Ok(Some(match side {
            Side::Left => Formula::and(borrowed).implies(Formula::or(below)),
            Side::Right => Formula::and(borrowed.into_iter().chain(below)),
        }))
    }

    fn branches(&mut self, node: &Node, side: Side) -> Result<Option<Vec<Formula>>, Exhausted> {
        let literals = &self.proof.instances()[node.instance].literals;
        let open =
            literals.iter().zip(node.branches).filter_map(|(literal, below)| Some((literal, (*below)?)));
        let each = open.map(|(literal, below)| {
            let height = self.branch.len();
            self.branch.entry(literal.clone()).or_insert(side);
            let found = self.node(below);
            self.branch.truncate(height);
            found
        });
        each.collect()
    }

    fn cross(&mut self, node: &Node, from: Side) -> Found {
        let literals = &self.proof.instances()[node.instance].literals;
        let Some((relation, arguments)) = literals.iter().find_map(|own| {
            Some((
                own.relation().filter(|relation| !own.positive && relation.name != "#known")?,
                &own.atom.arguments,
            ))
        }) else {
            return Ok(None);
        };
        let outer = self.shared.len();
        for term in arguments {
            if self.lifted(term).is_none() {
                self.variables += 1;
                self.shared.insert(term.clone(), Symbol::numbered("#V", self.variables));
            }
        }
        let relation = Symbol::tagged(relation.name.trim_end_matches('′'), relation.tag);
        let atom = Formula::atom(relation, arguments.iter().filter_map(|term| self.lifted(term)).collect());
        let below = self.branches(node, from.other())?;
        let new = self.shared.drain(outer..).map(|(_, variable)| variable).collect();
        Ok(below.map(|below| match from {
            Side::Left => Formula::exists(new, Formula::and([atom].into_iter().chain(below))),
            Side::Right => Formula::forall(new, atom.implies(Formula::or(below))),
        }))
    }

    /// The term as the interpolant has it, if both sides have it.
    fn lifted(&self, term: &Term) -> Option<Term> {
        let is_fixed =
            !term.any(&mut |own| !matches!(own, Term::Number(_) | Term::Apply(Function::Constructor(_), _)));
        if is_fixed { Some(term.clone()) } else { self.shared.get(term).map(Term::from) }
    }

    /// A lemma belongs to the side whose relation it is about, or else whose private terms it has.
    fn side_of(&self, lemma: &Instance) -> Side {
        let premises = lemma
            .literals
            .iter()
            .filter_map(|own| Some((own, *self.branch.get(&!own.clone())?)))
            .collect_vec();
        let is_private = |term: &Term| self.lifted(term).is_none();
        let ends: Set<&Term> =
            lemma.literals.last().into_iter().flat_map(|own| &own.atom.arguments).collect();
        let weight = |own: &Literal| {
            let private = own.atom.arguments.iter().filter(|term| is_private(term)).collect_vec();
            (
                !own.atom.predicate.is_interpreted(),
                private.iter().any(|term| ends.contains(*term)),
                !private.is_empty(),
            )
        };
        premises.into_iter().max_by_key(|(own, _)| weight(own)).map_or(Side::Left, |(_, side)| side)
    }

    /// The comparisons that a clause needs from the other side. Of a chain of equations, only the ends cross.
    fn borrowed(&self, node: &Node, instance: &Instance, side: Side) -> Option<Vec<Formula>> {
        let leaves = instance
            .literals
            .iter()
            .zip(node.branches)
            .filter(|(own, below)| below.is_none() && own.atom.predicate.is_interpreted());
        let foreign = leaves
            .map(|(own, _)| !own.clone())
            .filter(|own| self.branch.get(own).is_some_and(|owner| *owner != side));
        let is_chain = matches!(instance.reason, Reason::Lemma(Lemma::Transitivity));
        let mut linked: Vec<Literal> = Vec::new();
        for next in foreign {
            let joined =
                linked.last().filter(|one| is_chain && one.positive && next.positive).and_then(|one| {
                    let sides = || one.atom.arguments.iter().chain(&next.atom.arguments);
                    let middle = sides().duplicates().find(|term| self.lifted(term).is_none())?;
                    sides()
                        .filter(|term| *term != middle)
                        .collect_array()
                        .map(|[first, last]| Literal::equal(first, last))
                });
            linked.truncate(linked.len() - usize::from(joined.is_some()));
            linked.push(joined.unwrap_or(next));
        }
        let lift = |own: Literal| {
            let arguments = own.atom.arguments.iter().map(|term| self.lifted(term)).collect::<Option<_>>()?;
            Some(Formula::literal(Literal {
                positive: own.positive,
                ..Literal::new(own.atom.predicate, arguments)
            }))
        };
        linked.into_iter().map(lift).collect()
    }
}
