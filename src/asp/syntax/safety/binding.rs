//! Finds the variables that the literals of a block bind.
//!
//! A variable is bound by matching: in an atom, or on one side of an `=` whose other side is bound. It is
//! also bound if linear inequalities put it between two numbers, like `X` and `Y` in `0 < X < Y, Y < 9`.
//!
//! Trusted: it is part of the safety check.

use itertools::Itertools;

use super::Unbound;
use super::block::{ANONYMOUS_PREFIX, Block, BlockKind};
use super::linear::{Bound, Comparison, ConstantReading, Inequality, matched_variables, to_inequalities};
use crate::asp::syntax::*;
use crate::base::effort::MAX_SAFETY_CASES;
use crate::base::{Name, Set};

/// What a block and the blocks around it establish about their variables.
#[derive(Clone, Default)]
pub(super) struct BoundVariables {
    /// The variables whose values the grounder can list.
    names: Set<Name>,
    /// The variables that have some number as a lower or an upper bound.
    numeric_bounds: Set<(Name, Bound)>,
}

/// Once all of `needs` are bound, so are all of `binds`. `Y = X+1` gives one of these in each direction.
struct Dependency {
    needs: Set<Name>,
    binds: Set<Name>,
}

impl BoundVariables {
    /// Derives numeric bounds up to a fixpoint, and binds each variable that has a lower and an upper one.
    /// In `sum >= number`, a summand has a lower bound if all other summands have upper bounds.
    fn bind_by_inequalities(&mut self, inequalities: &[Inequality]) {
        let bounds = &mut self.numeric_bounds;
        loop {
            let old_count = bounds.len();
            for summands in inequalities {
                // Each entry names the bound on a variable that would bound its summand from above.
                let unbounded = summands.iter().filter(|&summand| !bounds.contains(summand)).collect_vec();
                let bounded_below = match unbounded.len() {
                    0 => summands.iter().collect(),
                    1 => unbounded,
                    _ => continue,
                };
                for (name, bound) in bounded_below {
                    bounds.insert((name.clone(), bound.opposite()));
                }
            }
            if bounds.len() == old_count {
                break;
            }
        }
        for (name, bound) in bounds.iter() {
            if bounds.contains(&(name.clone(), bound.opposite())) {
                self.names.insert(name.clone());
            }
        }
    }

    /// Applies the dependencies up to a fixpoint.
    fn bind_by_matching(&mut self, mut pending: Vec<Dependency>) {
        loop {
            let old_count = pending.len();
            pending.retain(|Dependency { needs, binds }| {
                let is_ready = needs.is_subset(&self.names);
                if is_ready {
                    self.names.extend(binds.iter().cloned());
                }
                !is_ready
            });
            if pending.len() == old_count {
                break;
            }
        }
    }
}

impl Block {
    /// Adds to `unbound` the unsafe variables of this block (a body or a condition) and of those inside it.
    /// `outer` is what the blocks around it bind. `constants` says whether the `n` of `0 < X < n` is a
    /// number.
    ///
    /// clingo splits a negated chain of comparisons into cases, and a variable must be bound in each.
    pub(super) fn check(&self, outer: &BoundVariables, constants: ConstantReading, unbound: &mut Unbound) {
        for comparisons in self.cases() {
            let mut bound = outer.clone();
            if self.kind != BlockKind::WithoutInequalities {
                bound.bind_by_inequalities(&self.inequalities(&comparisons, constants));
            }
            bound.bind_by_matching(self.dependencies(&comparisons));
            self.report_unbound(&comparisons, &mut bound.names, unbound);
            for inner in &self.inner {
                inner.check(&bound, constants, unbound);
            }
        }
    }

    /// Returns the comparisons that hold, for each way in which the negated chains can be true.
    /// `not 1 < X < 5` gives the two cases `1 >= X` and `X >= 5`.
    fn cases(&self) -> Vec<Vec<Comparison<'_>>> {
        let mut cases = vec![Vec::new()];
        for literal in &self.literals {
            let mut comparisons = literal.comparisons().collect_vec();
            // Beyond the limit a chain is not split and binds nothing, so a safe rule may be
            // rejected.
            let is_too_many =
                literal.is_negated_chain() && cases.len() * comparisons.len() > MAX_SAFETY_CASES;
            for (_, relation, _) in &mut comparisons {
                if is_too_many {
                    // `!=` binds nothing, but still needs its variables to be bound.
                    *relation = Relation::NotEqual;
                } else if literal.sign == Sign::Not {
                    *relation = relation.opposite();
                }
            }
            if literal.is_negated_chain() && !is_too_many {
                let pairs = cases.iter().cartesian_product(comparisons);
                cases = pairs.map(|(case, comparison)| [case, &[comparison][..]].concat()).collect();
            } else {
                for case in &mut cases {
                    case.extend(&comparisons);
                }
            }
        }
        cases
    }

    /// Returns the linear inequalities that the comparisons and the block's intervals imply.
    fn inequalities(&self, comparisons: &[Comparison], constants: ConstantReading) -> Vec<Inequality> {
        let mut inequalities = Vec::new();
        let mut add = |comparison: Comparison| inequalities.extend(to_inequalities(comparison, constants));
        for &comparison in comparisons {
            add(comparison);
        }
        for (name, generator) in &self.generators {
            if let Term::Interval(low, high) = generator {
                let variable = Term::variable(name.clone());
                add((low, Relation::LessOrEqual, &variable));
                add((&variable, Relation::LessOrEqual, high));
            }
        }
        inequalities
    }

    /// Returns the arguments of the block's positive atoms.
    fn arguments(&self) -> impl Iterator<Item = &Term> {
        self.literals.iter().flat_map(Literal::atoms).flat_map(|atom| &atom.arguments)
    }

    /// Returns which variables this block (a body or a condition) can bind, and which must be bound first.
    /// They are bound by atoms, by equations, by assignments such as `N = #count { … }`, and by *generators*,
    /// which are intervals and script calls.
    fn dependencies(&self, comparisons: &[Comparison]) -> Vec<Dependency> {
        let mut dependencies = Vec::new();
        let mut add = |needs, binds| dependencies.push(Dependency { needs, binds });
        add(Set::default(), self.arguments().flat_map(matched_variables).collect());
        for &(left, relation, right) in comparisons {
            if relation == Relation::Equal {
                add(variables(left), matched_variables(right));
                add(variables(right), matched_variables(left));
            }
        }
        for (needs, term) in &self.assignments {
            add(needs.clone(), matched_variables(term));
        }
        // An unbound variable of a generator is reported by itself, so only the order of binding matters
        // here.
        for (name, generator) in &self.generators {
            add(variables(generator), Set::from_iter([name.clone()]));
        }
        dependencies
    }

    /// Adds the variables of this block (a body or a condition) that are not `bound` to `unbound`. It also
    /// adds them to `bound`, so that inner blocks do not blame the variables that depend on them.
    fn report_unbound(&self, comparisons: &[Comparison], bound: &mut Set<Name>, unbound: &mut Unbound) {
        let scope = if self.kind == BlockKind::Body { Scope::Global } else { Scope::Local };
        let terms = itertools::chain!(
            &self.required,
            self.arguments(),
            comparisons.iter().flat_map(|&(left, _, right)| [left, right]),
            self.assignments.iter().map(|(_, term)| term),
            self.generators.iter().map(|(_, term)| term)
        );
        for term in terms {
            term.visit_subterms(&mut |subterm| {
                // The variable for a generator starts with `#`, and the user never wrote it.
                if let Term::Variable(name, origin) = subterm
                    && !name.starts_with('#')
                    && bound.insert(name.clone())
                {
                    let name = if name.starts_with(ANONYMOUS_PREFIX) { "_".into() } else { name.clone() };
                    unbound.entry(name).or_insert((*origin, scope));
                }
            });
        }
    }
}
