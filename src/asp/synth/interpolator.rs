//! One plain rule over the allowed predicates, as an interpolant (Heuer and Wernhard).
//!
//! The left side has the background and the rule. The right side has a primed copy of the background,
//! and denies a primed copy of the rule. Priming leaves alone just what the result may use, so that is
//! all that the two sides share.

use std::collections::BTreeSet;

use bumpalo::Bump;
use itertools::Itertools;

use super::vocabulary::Permissions;
use crate::answer::Exhibits;
use crate::answer::Problem;
use crate::asp::decode;
use crate::asp::encode::axioms_for;
use crate::asp::encode::{Constants, Encoding, axioms_of, encode, predicate_of, symbol_of};
use crate::asp::entail::hint;
use crate::asp::semantics::Visibility;
use crate::asp::syntax::{Predicate, Rule};
use crate::asp::witness::Hint;
use crate::base::{Budget, Exhausted, Set};
use crate::engine::interpolate::{Side, interpolant};
use crate::engine::prove::{Attempt, Outcome, Prover, Reach};
use crate::logic;
use crate::logic::Tag;
use crate::logic::World;
use crate::logic::{Formula, Group, Symbol, Term};

/// Which rules take part, and on which side. Each has all the rules of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Breadth {
    Background,
    /// Also the rules of the program that stay. What can be on the right is, so the result does not repeat it.
    KeptRules,
    /// The whole program, and on the left whatever can be.
    Everything,
}

pub(super) struct Premise<'p> {
    pub(super) rule: &'p Rule,
    /// The least breadth at which it takes part.
    pub(super) from: Breadth,
}

pub(super) enum Failure {
    /// No proof was found. These values may show why.
    Open(Hint),
    /// There is a proof, but we could not write its interpolant as rules.
    Inexpressible,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Failure {
    fn from(exhausted: Exhausted) -> Failure {
        Failure::Exhausted(exhausted)
    }
}

pub(super) struct Interpolant {
    pub(super) rules: Vec<Rule>,
    /// The places of the premises that the proof used.
    pub(super) used: BTreeSet<usize>,
}

pub(super) struct Interpolator<'i> {
    pub(super) vocabulary: &'i Permissions,
    pub(super) premises: Vec<Premise<'i>>,
    constants: &'i Constants,
    exhibits: &'i Exhibits,
    prover: Prover,
    predicates: Set<Predicate>,
    /// The breadth up to which the prover has the premises. Most questions never need them all.
    loaded: Option<Breadth>,
    is_restricted: Vec<bool>,
    arena: Bump,
}

/// The group of a side's copy of a premise, or of what that side always has.
fn group(side: Side, premise: Option<usize>) -> Group {
    Group(side as usize + 2 * premise.map_or(0, |place| place + 1))
}

fn role(Group(number): Group) -> (Side, Option<usize>) {
    (Side::BOTH[number % 2], (number / 2).checked_sub(1))
}

impl<'i> Interpolator<'i> {
    pub(super) fn new(
        premises: Vec<Premise<'i>>,
        vocabulary: &'i Permissions,
        constants: &'i Constants,
        exhibits: &'i Exhibits,
    ) -> Self {
        let is_restricted = premises.iter().map(|premise| vocabulary.restricts(premise.rule)).collect();
        let (mut prover, predicates, arena) = (Prover::default(), Set::default(), Bump::new());
        prover.assume(&constants.axioms(), group(Side::Right, None));
        Interpolator {
            vocabulary,
            premises,
            constants,
            exhibits,
            prover,
            predicates,
            loaded: None,
            is_restricted,
            arena,
        }
    }

    /// Rules that can stand for this one, which has no pools and no aggregates.
    pub(super) fn express(
        &mut self,
        rule: &Rule,
        breadth: Breadth,
        reach: Reach,
        budget: &Budget,
    ) -> Result<Interpolant, Failure> {
        self.load(breadth, budget)?;
        let encoding = self.introduced(rule);
        let denial = !primed(&Formula::and(encoding.goals), self.vocabulary);
        let goal = [(denial, group(Side::Right, None)), (encoding.premise, group(Side::Left, None))];
        let admits = |group| {
            let (side, Some(place)) = role(group) else { return true };
            let is_preferred = (side == Side::Left) == (breadth == Breadth::Everything);
            let from = self.premises[place].from;
            from <= breadth && (is_preferred || self.is_restricted[place])
        };
        self.arena.reset();
        let proof = match self.prover.refute(
            &Attempt { goal: &goal, admits: Some(&admits), reach },
            &self.arena,
            budget,
        )? {
            Outcome::Proved(proof) => proof,
            Outcome::Open(countermodel) => return Err(Failure::Open(hint(&countermodel))),
            Outcome::Flawed(_) => return Err(Failure::Open(Hint::default())),
        };
        let sentence = interpolant(&proof, &|group| role(group).0, budget)?;
        let may_read = |predicate: &Predicate| self.vocabulary.visibility(predicate).in_positive_body();
        let rules = decode::rules(sentence, &may_read).ok_or(Failure::Inexpressible)?;
        let legend = ["the rule and its background", "their primed copies, with the rule denied"];
        self.exhibits.draw_by_groups(&rule.to_string(), legend, &proof, &|group| role(group).0, budget);
        Ok(Interpolant {
            rules,
            used: proof.groups().into_iter().filter_map(|group| role(group).1).collect(),
        })
    }

    /// The entailment for all the rules at once. It holds if some formula can stand for them.
    pub(super) fn posed(&self) -> Problem {
        let encodings =
            self.premises.iter().map(|premise| encode(premise.rule, self.constants)).collect_vec();
        let (background, program): (Vec<_>, Vec<_>) = encodings
            .iter()
            .zip(&self.premises)
            .partition(|(_, premise)| premise.from == Breadth::Background);
        let copy = |formula: &Formula| primed(formula, self.vocabulary);
        let mut axioms = axioms_for(&encodings.iter().collect_vec());
        axioms.extend(background.iter().map(|(own, _)| own.premise.clone()).chain([self.constants.axioms()]));
        axioms.extend(axioms.iter().map(copy).collect_vec());
        axioms.extend(program.iter().map(|(own, _)| own.premise.clone()));
        axioms.extend(
            encodings
                .iter()
                .flat_map(|own| &own.predicates)
                .map(|own| bridge(own, self.vocabulary.visibility(own))),
        );
        Problem::new(axioms, &Formula::and(program.iter().flat_map(|(own, _)| &own.goals).map(copy)))
    }

    fn load(&mut self, breadth: Breadth, budget: &Budget) -> Result<(), Exhausted> {
        if self.loaded >= Some(breadth) {
            return Ok(());
        }
        for place in 0..self.premises.len() {
            budget.check_time()?;
            let Premise { rule, from } = self.premises[place];
            let on_left = if self.is_restricted[place] { from } else { Breadth::Everything };
            let on_right = Some(from).filter(|from| *from != Breadth::Everything);
            for (side, from) in [(Side::Left, Some(on_left)), (Side::Right, on_right)] {
                if from > self.loaded && from <= Some(breadth) {
                    let premise = self.introduced(rule).premise;
                    let copy = if side == Side::Left { premise } else { primed(&premise, self.vocabulary) };
                    self.prover.assume(&copy, group(side, Some(place)));
                }
            }
        }
        self.loaded = Some(breadth);
        Ok(())
    }

    /// Encodes the rule, and assumes what holds of its predicates.
    ///
    /// A shared axiom is on the left, where it makes the interpolant weaker: that keeps `a` in a body
    /// from turning into `not not a`, and `not a` into a head.
    fn introduced(&mut self, rule: &Rule) -> Encoding {
        let encoding = encode(rule, self.constants);
        for predicate in encoding.predicates.iter().filter(|own| self.predicates.insert((*own).clone())) {
            for axiom in axioms_of(predicate).conjuncts() {
                let copy = primed(&axiom, self.vocabulary);
                self.prover.assume(&axiom, group(Side::Left, None));
                if copy != axiom {
                    self.prover.assume(&copy, group(Side::Right, None));
                }
            }
            self.prover
                .assume(&bridge(predicate, self.vocabulary.visibility(predicate)), group(Side::Right, None));
        }
        encoding
    }
}

fn prime(symbol: &Symbol) -> Symbol {
    Symbol::tagged(symbol.name.clone(), Tag::Primed(symbol.world()))
}

fn primed(formula: &Formula, vocabulary: &Permissions) -> Formula {
    let is_shared = |symbol: &Symbol| {
        predicate_of(symbol).is_some_and(|(predicate, world)| match vocabulary.visibility(&predicate) {
            Visibility::Everywhere => true,
            Visibility::Hidden => false,
            _ => world == World::There,
        })
    };
    formula.map_literals(&mut |literal| {
        let mut literal = literal.clone();
        if let logic::Predicate::Free(symbol) = &mut literal.atom.predicate
            && !is_shared(symbol)
        {
            *symbol = prime(symbol);
        }
        Formula::Literal(literal)
    })
}

/// Lets what is true here cross in the one direction that a flag leaves open.
fn bridge(predicate: &Predicate, visibility: Visibility) -> Formula {
    let arguments: Vec<Term> =
        (0..predicate.arity as u32).map(|place| Term::Variable(Symbol::numbered("X", place))).collect();
    let symbol = symbol_of(predicate, World::Here);
    let (right, left) = (Formula::atom(prime(&symbol), arguments.clone()), Formula::atom(symbol, arguments));
    match visibility {
        Visibility::NotInHead => right.implies(left).closed(),
        Visibility::NotInPositiveBody => left.implies(right).closed(),
        _ => Formula::TRUE,
    }
}
