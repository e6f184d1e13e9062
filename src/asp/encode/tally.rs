//! A *tally* is the count, sum, minimum or maximum of a set of tuples, as a classical relation between the
//! global variables that the set depends on and the value.
//!
//! ```text
//! #count { Y : edge(X,Y) } > 2      becomes      ∃N (tally(X,N) ∧ N > 2)
//! ```
//!
//! Tallies with one definition have one predicate, in whichever rule they stand. The axioms say all there is
//! to say of minima, maxima and small counts, and little of the rest.
//!
//! Trusted: every proof about aggregates may use these axioms.

use smol_str::format_smolstr;

use super::tally_identity::TallyIdentity;
use super::vocabulary::HtFormula;
use crate::base::effort::MAX_COUNT_AXIOM_CASES;
use crate::base::{Name, Set};
use crate::logic::{Formula, Symbol, Tag, Term, World};

pub(super) const ZERO: &Term = &Term::Number(0);

/// What a tally computes of its tuples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TallyFunction {
    Count,
    Sum,
    /// The sum of the positive weights.
    SumPlus,
    Min,
    Max,
}

impl TallyFunction {
    /// Returns how many terms at the start of a tuple are its weight: none for a count, and otherwise one.
    pub(super) fn weight_width(self) -> usize {
        usize::from(self != Self::Count)
    }
}

/// Contributes its tuple for all values of its variables that meet its condition.
///
/// In a sum, the condition implies that the weight is an integer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct TallyElement {
    pub(super) variables: Vec<Symbol>,
    pub(super) tuple: Vec<Term>,
    pub(super) condition: HtFormula,
}

impl TallyElement {
    /// Returns a copy for use in an axiom. Its local variables become `axiom_variables(label, …)`, so copies
    /// with different labels share none, and each of the `parameters` becomes the argument at its position.
    pub(super) fn rename(&self, label: &str, parameters: &[Symbol], arguments: &[Symbol]) -> Self {
        let variables = axiom_variables(label, self.variables.len());
        let old = [&self.variables, parameters].concat();
        let new: Vec<_> = variables.iter().chain(arguments).map(Term::from).collect();
        let replacement = &mut |term: &Term| {
            Some(new[old.iter().position(|variable| Term::from(variable) == *term)?].clone())
        };
        let tuple = self.tuple.iter().map(|term| term.replace(replacement)).collect();
        let condition = self.condition.clone().map(|formula| formula.substitute(&old, &new));
        Self { variables, tuple, condition }
    }
}

/// One aggregate function over one set of tuples, which may depend on global variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    /// The name of its predicate, which spells out its identity.
    pub(super) name: Name,
    pub(super) function: TallyFunction,
    /// The variables that the elements have for the global variables.
    pub(super) parameters: Vec<Symbol>,
    /// The variables of the rule that the parameters stand for.
    pub(super) globals: Vec<Symbol>,
    pub(super) elements: Vec<TallyElement>,
    /// Up to this number, the axioms say exactly when a count reaches it.
    pub(super) exact_up_to: usize,
    /// The worlds that the axioms speak of: both, or only the world there for a rule that is read
    /// classically.
    pub(super) worlds: &'static [World],
}

/// Returns variables that differ from those with other labels, and from the rule's, which never start with
/// `#`.
pub(super) fn axiom_variables(label: &str, count: usize) -> Vec<Symbol> {
    (0..count as u32).map(|serial| Symbol::numbered(format_smolstr!("#{label}"), serial)).collect()
}

/// Returns an axiom's variable for a value of a tally.
pub(super) fn value_variable(serial: u32) -> Symbol {
    Symbol::numbered("#value", serial)
}

impl Tally {
    /// Makes the tally, that is, the relation for the value of `function` over these elements. Their
    /// variables are renamed, so that the user's names do not matter. For a count, the axioms will say
    /// exactly when it reaches each number up to `exact_up_to`.
    pub(super) fn new(function: TallyFunction, elements: Vec<TallyElement>, exact_up_to: usize) -> Self {
        let mut globals = Set::default();
        for element in &elements {
            // The condition has the same variables in both worlds, so one of them suffices.
            let mut free = element.condition.here.free_variables();
            for term in &element.tuple {
                term.collect_variables(&mut free);
            }
            globals.extend(free.into_iter().filter(|variable| !element.variables.contains(variable)));
        }
        let globals = Vec::from_iter(globals);
        let parameters = axiom_variables("parameter", globals.len());
        let elements: Vec<_> =
            elements.iter().map(|element| element.rename("local", &globals, &parameters)).collect();
        let name = TallyIdentity::new(function, &elements).predicate_name();
        Self {
            name,
            function,
            parameters,
            globals,
            elements,
            exact_up_to,
            worlds: &[World::Here, World::There],
        }
    }

    fn identity(&self) -> TallyIdentity<'_> {
        TallyIdentity::new(self.function, &self.elements)
    }

    /// Whether the two tallies have one definition, and so one predicate.
    pub(crate) fn has_same_definition(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }

    /// Whether the axioms of this tally imply those of the other.
    pub(crate) fn says_all_of(&self, other: &Self) -> bool {
        self.name == other.name && self.exact_up_to >= other.exact_up_to
    }

    /// Says that the tally has `value` in `world` for these arguments.
    pub(super) fn atom(&self, world: World, arguments: &[Symbol], value: &Symbol) -> Formula {
        let arguments = arguments.iter().chain([value]).map(Term::from).collect();
        Formula::atom(Symbol::tagged(self.name.clone(), Tag::World(world)), arguments)
    }

    /// Says that the tally has a value in `world` for the global variables of its rule.
    pub(super) fn has_value(&self, world: World) -> Formula {
        let value = value_variable(0);
        Formula::exists(vec![value.clone()], self.atom(world, &self.globals, &value))
    }

    /// Returns the set of tuples that the tally has in `world` for its parameters.
    pub(super) fn tuples(&self, world: World) -> TupleSet<'_> {
        TupleSet { tally: self, world, arguments: &self.parameters, columns: None }
    }

    /// Returns the axioms that are cheap for the prover.
    ///
    /// They say that the value is unique, what range it is in, and how the value here compares with that
    /// there.
    pub(crate) fn basic_axioms(&self) -> Formula {
        let values = [0, 1].map(value_variable);
        // `has(world, 0)` says that the value in that world is `first`, and `has(world, 1)` that it is
        // `second`.
        let has = |world, index: usize| self.atom(world, &self.parameters, &values[index]);
        let [first, second] = &values.each_ref().map(Term::from);
        let equal = Formula::equal(first, second);
        let range = match self.function {
            TallyFunction::Count | TallyFunction::SumPlus => {
                Formula::and([Formula::integer(first), Formula::at_most(ZERO, first)])
            }
            TallyFunction::Sum => Formula::integer(first),
            TallyFunction::Min | TallyFunction::Max => Formula::TRUE,
        };
        let mut axioms = Vec::new();
        for &world in self.worlds {
            axioms.push(Formula::and([has(world, 0), has(world, 1)]).implies(equal.clone()));
            axioms.push(has(world, 0).implies(range.clone()));
        }
        // The tuples here are among those there.
        let growth = match self.function {
            _ if self.elements.iter().all(|element| element.condition.here == element.condition.there) => {
                equal
            }
            TallyFunction::Count | TallyFunction::SumPlus | TallyFunction::Max => {
                Formula::at_most(first, second)
            }
            TallyFunction::Min => Formula::at_most(second, first),
            // A further tuple may raise or lower a sum.
            TallyFunction::Sum => Formula::TRUE,
        };
        if self.worlds.contains(&World::Here) {
            axioms.push(Formula::and([has(World::Here, 0), has(World::There, 1)]).implies(growth));
        }
        Formula::and(axioms.into_iter().map(Formula::universal_closure))
    }

    /// Returns the axioms that say how the value depends on the tuples.
    pub(crate) fn value_axioms(&self) -> Formula {
        let value = &value_variable(0);
        let mut axioms = Vec::new();
        for &world in self.worlds {
            for property in self.value_properties(self.tuples(world), &value.into()) {
                axioms.push(self.atom(world, &self.parameters, value).implies(property).universal_closure());
            }
        }
        Formula::and(axioms)
    }

    /// Returns formulas that hold if `value` is the tally's value on `tuples`. They tie the value to the
    /// program's atoms: no weight is below a minimum, say, and a count is at least 2 exactly if two tuples
    /// differ. For sums and large counts they do not determine the value.
    fn value_properties(&self, tuples: TupleSet, value: &Term) -> Vec<Formula> {
        let weight_below = |bound| tuples.exists("local", &|tuple| Formula::less(&tuple[0], bound));
        let weight_above = |bound| tuples.exists("local", &|tuple| Formula::less(bound, &tuple[0]));
        let attained_or = |if_empty| {
            let attained = tuples.exists("local", &|tuple| Formula::equal(&tuple[0], value));
            Formula::or([Formula::equal(value, &if_empty), attained])
        };
        let positive_has_positive_weight = || Formula::less(ZERO, value).implies(weight_above(ZERO));
        match self.function {
            TallyFunction::Min => vec![!weight_below(value), attained_or(Term::supremum())],
            TallyFunction::Max => vec![!weight_above(value), attained_or(Term::infimum())],
            TallyFunction::SumPlus => vec![positive_has_positive_weight(), !weight_above(value)],
            TallyFunction::Sum => {
                // A sum that is negative, or less than one of its weights, has a negative weight.
                let is_reduced = Formula::or([Formula::less(value, ZERO), weight_above(value)]);
                let mut properties =
                    vec![positive_has_positive_weight(), is_reduced.implies(weight_below(ZERO))];
                // It takes a whole program to show that a tuple is the only one, so proofs about single
                // rules in here-and-there are spared this axiom.
                if self.worlds == [World::There] {
                    properties.push(tuples.sum_of_single_tuple_is(value));
                }
                properties
            }
            TallyFunction::Count => {
                // If all tuples are empty there is one at most, which the axiom for 2 then says.
                let is_single = self.elements.iter().all(|element| element.tuple.is_empty());
                let mut properties = Vec::new();
                for count in 1..=if is_single { 2 } else { self.exact_up_to } {
                    // The formula has a case for each way to pick `count` elements. Omitting it only loses
                    // proofs.
                    if self.elements.len().saturating_pow(count as u32) <= MAX_COUNT_AXIOM_CASES {
                        let reached = Formula::at_most(&Term::Number(count as i64), value);
                        let distinct = tuples.has_at_least(count, &[]);
                        properties
                            .extend([reached.clone().implies(distinct.clone()), distinct.implies(reached)]);
                    }
                }
                properties
            }
        }
    }
}

/// A tally's set of tuples in one world, for some arguments.
#[derive(Clone, Copy)]
pub(super) struct TupleSet<'t> {
    pub(super) tally: &'t Tally,
    pub(super) world: World,
    pub(super) arguments: &'t [Symbol],
    /// The positions by which its tuples are matched with those of another set, or `None` for all in order.
    pub(super) columns: Option<&'t [usize]>,
}

impl TupleSet<'_> {
    /// Returns a formula that states that some tuple of the set satisfies the formula that `test` makes of
    /// it. `label` names the quantified variables, so nested calls need different labels.
    pub(super) fn exists(self, label: &str, test: &dyn Fn(&[Term]) -> Formula) -> Formula {
        Formula::or(self.tally.elements.iter().map(|element| {
            let TallyElement { variables, tuple, condition } =
                element.rename(label, &self.tally.parameters, self.arguments);
            Formula::exists(variables, Formula::and([condition.at(self.world), test(&tuple)]))
        }))
    }

    /// Returns a formula that states that `value` is the weight of a tuple, if the set has no other tuple.
    fn sum_of_single_tuple_is(self, value: &Term) -> Formula {
        !self.exists("single", &|tuple| {
            Formula::and([!Formula::equal(&tuple[0], value), !self.has_at_least(1, &[tuple])])
        })
    }

    /// Returns a formula that states that the set has at least `count` different tuples, none of which is
    /// among the `excluded` ones. Each level of the recursion picks one tuple, with variables of its own, and
    /// excludes it from the levels below.
    fn has_at_least(self, count: usize, excluded: &[&[Term]]) -> Formula {
        if count == 0 {
            return Formula::TRUE;
        }
        self.exists(&format!("local{count}"), &|tuple| {
            let is_new = excluded.iter().map(|earlier| !same_tuple(tuple, earlier));
            let rest = self.has_at_least(count - 1, &[excluded, &[tuple]].concat());
            Formula::and(is_new.chain([rest]))
        })
    }
}

/// Says that two tuples are equal, which tuples of different lengths never are.
pub(super) fn same_tuple(left: &[Term], right: &[Term]) -> Formula {
    if left.len() == right.len() { Formula::all_equal(left, right) } else { Formula::FALSE }
}
