//! Equality as an ordinary predicate with axioms, placed so that an interpolant keeps its polarities too.

use itertools::Itertools;

use super::sides::Side;
use crate::base::{Map, Set};
use crate::logic::{Clause, ClauseSet, Formula, Function, Group, Literal, Predicate, Symbol, Term};

/// How equality is axiomatised, so that an interpolant keeps its polarities too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Equality {
    /// With axioms of substitution. A function of one side may get into the interpolant.
    Oberschelp,
    /// With flat clauses, which need none.
    Fujiwara,
}

fn stand_in() -> Predicate {
    Predicate::Free(Symbol::named("="))
}

fn same(left: &Term, right: &Term) -> Literal {
    Literal::new(stand_in(), vec![left.clone(), right.clone()])
}

/// The interpolant of [`Equality::axiomatised`] clauses, with equality itself again.
pub(crate) fn with_equality(formula: &Formula) -> Formula {
    formula.map_literals(&mut |literal| match &literal.atom.arguments[..] {
        [left, right] if literal.atom.predicate == stand_in() => {
            Formula::literal(Literal { positive: literal.positive, ..Literal::equal(left, right) })
        }
        _ => Formula::Literal(literal.clone()),
    })
}

impl Equality {
    /// Clauses without equality that are unsatisfiable if these are. An axiom takes the group of the first
    /// clause on its side.
    pub(crate) fn axiomatised(self, clauses: &ClauseSet, side_of: &dyn Fn(Group) -> Side) -> ClauseSet {
        let mut result = clauses.emptied();
        let mut usage = [Usage::default(), Usage::default()];
        for (clause, group) in clauses.clauses() {
            usage[side_of(*group) as usize].note(clause, *group);
            let renamed = clause.literals().iter().map(|literal| match literal.atom.sides() {
                Some([left, right]) => Literal { positive: literal.positive, ..same(left, right) },
                None => literal.clone(),
            });
            result.push(
                Clause::new(if self == Equality::Fujiwara { flattened(renamed) } else { renamed.collect() }),
                *group,
            );
        }
        // A side that asserts no equation must get no axiom that does.
        let host =
            if usage[0].asserts_equations || usage[1].group.is_none() { Side::Left } else { Side::Right };
        let mut add = |side: Side, literals| {
            usage[side as usize]
                .group
                .into_iter()
                .for_each(|group| result.push(Clause::new(Vec::clone(&literals)), group))
        };
        let [x, y, z] = [0, 1, 2].map(variable);
        add(host, vec![same(&x, &x)]);
        add(host, vec![!same(&x, &y), same(&y, &x)]);
        add(host, vec![!same(&x, &y), !same(&y, &z), same(&x, &z)]);
        for side in Side::BOTH.into_iter().filter(|_| self == Equality::Oberschelp) {
            let (own, other) = (&usage[side as usize], &usage[side.other() as usize]);
            for (key @ (predicate, arity), signs) in &own.predicates {
                let theirs = other.predicates.get(key).map_or(0, Set::len);
                for [old, new] in
                    variants(*arity).filter(|_| (signs.len(), side == host) > (theirs, side != host))
                {
                    add(
                        side,
                        vec![
                            !same(&x, &y),
                            !Literal::new(predicate.clone(), old),
                            Literal::new(predicate.clone(), new),
                        ],
                    );
                }
            }
            for (function, arity) in &own.functions {
                for [old, new] in variants(*arity)
                    .map(|pair| pair.map(|arguments| Term::Apply(function.clone(), arguments.into())))
                {
                    add(
                        if own.asserts_equations { side } else { host },
                        vec![!same(&x, &y), same(&old, &new)],
                    );
                }
            }
        }
        result
    }
}

/// What one side's clauses have. Skolem functions need no axioms, since the sentences did not have them.
#[derive(Default)]
struct Usage {
    group: Option<Group>,
    asserts_equations: bool,
    predicates: Map<(Predicate, usize), Set<bool>>,
    functions: Set<(Function, usize)>,
}

impl Usage {
    fn note(&mut self, clause: &Clause, group: Group) {
        self.group.get_or_insert(group);
        for Literal { positive, atom } in clause.literals() {
            match atom.predicate {
                Predicate::Equal => self.asserts_equations |= positive,
                _ => {
                    _ = self
                        .predicates
                        .entry((atom.predicate.clone(), atom.arguments.len()))
                        .or_default()
                        .insert(*positive)
                }
            }
            let mut note = |function: &Function, arity| {
                self.functions
                    .extend(matches!(function, Function::Free(_)).then(|| (function.clone(), arity)))
            };
            atom.arguments.iter().for_each(|term| term.for_each_function(&mut note));
        }
    }
}

fn variable(index: usize) -> Term {
    Term::Variable(Symbol::numbered("E", index as u32))
}

/// For each place, arguments with variable 0 there, and the same with variable 1.
fn variants(arity: usize) -> impl Iterator<Item = [Vec<Term>; 2]> {
    (0..arity).map(move |place| {
        [0, 1].map(|own| {
            (0..arity).map(|other| variable(if other == place { own } else { other + 2 })).collect()
        })
    })
}

/// The clause with each term that is no variable pulled out: `p(a)` becomes `a ≠ X ∨ p(X)`.
fn flattened(literals: impl Iterator<Item = Literal>) -> Vec<Literal> {
    fn name(term: &Term, names: &mut Set<Term>) -> Term {
        let Term::Apply(function, arguments) = term else { return term.clone() };
        let flat =
            Term::Apply(function.clone(), arguments.iter().map(|argument| name(argument, names)).collect());
        Term::Variable(Symbol::numbered("#", names.insert_full(flat).0 as u32))
    }
    let mut names = Set::default();
    let flat =
        literals.map(|literal| literal.replace(&mut |term| Some(name(term, &mut names)))).collect_vec();
    let definitions =
        names.iter().zip(0..).map(|(term, index)| !same(term, &Term::Variable(Symbol::numbered("#", index))));
    definitions.chain(flat).collect()
}
