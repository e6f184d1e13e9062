//! The count, sum, minimum or maximum of a set of tuples, as a relation between parameters and value.
//!
//! A tally's name spells out its definition, so equal names mean equal tallies. Its axioms say all
//! there is to say of minima, maxima and small counts, and little of the rest.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::vocabulary::Worlds;
use crate::base::{Name, Set};
use crate::logic::Tag;
use crate::logic::World;
use crate::logic::{Formula, Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Count,
    Sum,
    SumPlus,
    Min,
    Max,
}

/// The tuple, for all values of the variables that meet the condition. The weights of a sum are then integers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Member {
    pub(super) variables: Vec<Symbol>,
    pub(super) tuple: Vec<Term>,
    pub(super) condition: Worlds,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    name: Name,
    pub(super) kind: Kind,
    pub(super) parameters: Vec<Symbol>,
    /// The variables of the rule that the parameters stand for.
    pub(super) globals: Vec<Symbol>,
    pub(super) members: Vec<Member>,
    /// Up to this number, the axioms say exactly when a count reaches it.
    counted_to: usize,
}

pub(super) const WORLDS: [World; 2] = [World::Here, World::There];

impl Member {
    /// The member with new variables, told apart by the label, and these terms for the parameters.
    pub(super) fn instance(&self, label: &str, parameters: &[Symbol], arguments: &[Term]) -> Member {
        let variables: Vec<_> = (0..self.variables.len()).map(|place| variable(label, place)).collect();
        let old = [&self.variables, parameters].concat();
        let new: Vec<Term> = variables.iter().map(Term::from).chain(arguments.iter().cloned()).collect();
        let value = &mut |term: &Term| {
            old.iter().position(|v| Term::from(v) == *term).map(|place| new[place].clone())
        };
        let tuple = self.tuple.iter().map(|term| term.replace(value)).collect();
        Member {
            variables,
            tuple,
            condition: self.condition.clone().map(|formula| formula.substitute(&old, &new)),
        }
    }
}

/// A variable that differs from all of the rule's, whose names never start with `#`.
pub(super) fn variable(label: &str, place: usize) -> Symbol {
    Symbol::numbered(format_smolstr!("#{label}"), place as u32)
}

impl Tally {
    /// The tally, and the variables of the rule that it depends on.
    pub(super) fn new(kind: Kind, members: Vec<Member>, counted_to: usize) -> (Tally, Vec<Term>) {
        let mut globals = Set::default();
        for member in &members {
            let mut free = member.condition.here.free_variables();
            member.tuple.iter().for_each(|term| term.collect_variables(&mut free));
            globals.extend(free.into_iter().filter(|variable| !member.variables.contains(variable)));
        }
        let globals: Vec<Symbol> = globals.into_iter().collect();
        let parameters: Vec<Symbol> = (0..globals.len()).map(|place| variable("parameter", place)).collect();
        let arguments: Vec<Term> = parameters.iter().map(Term::from).collect();
        let members: Vec<_> =
            members.iter().map(|member| member.instance("local", &globals, &arguments)).collect();
        let definition = members.iter().map(|member| (&member.tuple, &member.condition.here));
        let name = format!("#{kind:?} {:?}", definition.format(" ")).into();
        let terms = globals.iter().map(Term::from).collect();
        (Tally { name, kind, parameters, globals, members, counted_to }, terms)
    }

    /// Whether the two have one definition.
    pub(crate) fn is(&self, other: &Tally) -> bool {
        self.name == other.name
    }

    pub(super) fn atom(&self, world: World, arguments: &[Term], value: &Symbol) -> Formula {
        let arguments = arguments.iter().cloned().chain([value.into()]).collect();
        Formula::atom(Symbol::tagged(self.name.clone(), Tag::World(world)), arguments)
    }

    pub(super) fn arguments(&self, label: &str) -> Vec<Term> {
        (0..self.parameters.len()).map(|place| Term::Variable(variable(label, place))).collect()
    }

    /// That some tuple in the set passes the test.
    pub(super) fn some(
        &self,
        world: World,
        arguments: &[Term],
        label: &str,
        test: &dyn Fn(&[Term]) -> Formula,
    ) -> Formula {
        Formula::or(self.members.iter().map(|member| {
            let member = member.instance(label, &self.parameters, arguments);
            Formula::exists(member.variables, Formula::and([member.condition.at(world), test(&member.tuple)]))
        }))
    }

    /// That the tally has a value for these arguments.
    pub(super) fn totality(&self, world: World, arguments: &[Term]) -> Formula {
        let value = variable("value", 0);
        Formula::exists(vec![value.clone()], self.atom(world, arguments, &value))
    }

    /// What is cheap to know: the value is unique, and of the right kind.
    pub(crate) fn basic_axioms(&self) -> Formula {
        let (arguments, one, other) =
            (self.arguments("parameter"), variable("value", 0), variable("value", 1));
        let both = |first, second| {
            Formula::and([self.atom(first, &arguments, &one), self.atom(second, &arguments, &other)])
        };
        let (first, second) = (&Term::from(&one), &Term::from(&other));
        let range = match self.kind {
            Kind::Count | Kind::SumPlus => {
                Formula::and([Formula::integer(first), Formula::at_most(&Term::Number(0), first)])
            }
            Kind::Sum => Formula::integer(first),
            Kind::Min | Kind::Max => Formula::TRUE,
        };
        let growth = match self.kind {
            _ if self.members.iter().all(|member| member.condition.here == member.condition.there) => {
                Formula::equal(first, second)
            }
            Kind::Count | Kind::SumPlus | Kind::Max => Formula::at_most(first, second),
            Kind::Min => Formula::at_most(second, first),
            Kind::Sum => Formula::TRUE,
        };
        let in_each = WORLDS.into_iter().flat_map(|world| {
            let unique = both(world, world).implies(Formula::equal(first, second));
            [unique, self.atom(world, &arguments, &one).implies(range.clone())]
        });
        Formula::and(in_each.chain([both(World::Here, World::There).implies(growth)]).map(Formula::closed))
    }

    /// How the value depends on the members.
    pub(crate) fn meaning(&self) -> Formula {
        let (arguments, value) = (self.arguments("parameter"), variable("value", 0));
        Formula::and(WORLDS.into_iter().flat_map(|world| {
            let atom = self.atom(world, &arguments, &value);
            let facts = self.facts(world, &arguments, &(&value).into());
            facts.into_iter().map(move |fact| atom.clone().implies(fact).closed())
        }))
    }

    fn facts(&self, world: World, arguments: &[Term], value: &Term) -> Vec<Formula> {
        let some =
            |test: &dyn Fn(&Term) -> Formula| self.some(world, arguments, "local", &|tuple| test(&tuple[0]));
        let zero = &Term::Number(0);
        let attained =
            |empty: Term| Formula::or([Formula::equal(value, &empty), some(&|w| Formula::equal(w, value))]);
        let positive_needs_a_reason =
            || Formula::less(zero, value).implies(some(&|w| Formula::less(zero, w)));
        match self.kind {
            Kind::Min => vec![!some(&|weight| Formula::less(weight, value)), attained(Term::supremum())],
            Kind::Max => vec![!some(&|weight| Formula::less(value, weight)), attained(Term::infimum())],
            Kind::SumPlus => {
                vec![positive_needs_a_reason(), !some(&|weight| Formula::less(value, weight))]
            }
            Kind::Sum => {
                let negative = some(&|weight| Formula::less(weight, zero));
                let exceeded = some(&|weight| Formula::less(value, weight));
                let reasons = Formula::or([Formula::less(value, zero), exceeded]).implies(negative);
                vec![positive_needs_a_reason(), reasons]
            }
            Kind::Count => {
                // One member alone gives one tuple at most, which the axiom for two then says.
                let is_single = self.members.iter().all(|member| member.tuple.is_empty());
                let most = if is_single { 2 } else { self.counted_to };
                let affordable = |number: &usize| self.members.len().saturating_pow(*number as u32) <= 256;
                let reaches = |number: usize| {
                    let counted = Formula::at_most(&Term::Number(number as i64), value);
                    let found = self.distinct(world, arguments, number, &[]);
                    [counted.clone().implies(found.clone()), found.implies(counted)]
                };
                (1..=most).filter(affordable).flat_map(reaches).collect()
            }
        }
    }

    /// That the set has so many tuples besides these.
    fn distinct(&self, world: World, arguments: &[Term], number: usize, earlier: &[&[Term]]) -> Formula {
        if number == 0 {
            return Formula::TRUE;
        }
        self.some(world, arguments, &format!("local{number}"), &|tuple| {
            let new = earlier.iter().map(|other| !same_tuple(tuple, other));
            Formula::and(new.chain([self.distinct(
                world,
                arguments,
                number - 1,
                &[earlier, &[tuple]].concat(),
            )]))
        })
    }
}

pub(super) fn same_tuple(left: &[Term], right: &[Term]) -> Formula {
    if left.len() == right.len() { Formula::all_equal(left, right) } else { Formula::FALSE }
}
