//! Expresses one plain rule over the allowed predicates, as a Craig-Lyndon interpolant (Heuer and Wernhard).
//!
//! The left side has the background and the rule. The right side has a primed copy of the background, and
//! denies a primed copy of the rule. Priming leaves alone just what the result may use, so that is all that
//! the two sides share.

use std::collections::BTreeSet;

use bumpalo::Bump;
use itertools::Itertools;

use super::vocabulary::AllowedPredicates;
use crate::answer::{Artifacts, Problem};
use crate::asp::decode::decode_rules;
use crate::asp::encode::{Constants, Encoding, axioms_of, encode, export_axioms, generic_atom, predicate_of};
use crate::asp::entail::witness_hint;
use crate::asp::program::Item;
use crate::asp::semantics::Visibility;
use crate::asp::syntax::{Predicate, Rule};
use crate::asp::witness::Hint;
use crate::base::{Budget, Exhausted, Set};
use crate::engine::interpolate::{Side, tableau_interpolant};
use crate::engine::prove::{HyperProver, ProofAttempt, ProofOutcome, SearchScope};
use crate::logic::{self, Formula, Group, Tag, World};

/// Which rules take part in a proof, and on which side. Each level has all the rules of the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum PremiseLevel {
    Background,
    /// Also the rules of the program that stay. A rule is on the right if it can be, so that the result does
    /// not repeat it.
    KeptRules,
    /// The whole program. A rule is on the left if it can be.
    Everything,
}

/// A rule that proofs may use.
#[derive(Clone, Copy)]
pub(super) struct Premise<'p> {
    pub(super) item: &'p Item<'p>,
    /// The lowest level at which it takes part.
    pub(super) level: PremiseLevel,
}

/// Why a rule was not expressed.
pub(super) enum Failure {
    /// No proof was found. These values may show why.
    Unproved(Hint),
    /// There is a proof, but its interpolant could not be written as rules.
    Inexpressible,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Failure {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

/// Rules that can stand for another one.
pub(super) struct Interpolant {
    pub(super) rules: Vec<Rule>,
    /// The indices of the premises that the proof used.
    pub(super) used: BTreeSet<usize>,
}

/// A prover that holds both sides' copies of the premises, for the interpolation of any number of rules.
pub(super) struct RuleInterpolator<'i> {
    pub(super) allowed: &'i AllowedPredicates,
    pub(super) premises: &'i [Premise<'i>],
    constants: &'i Constants,
    artifacts: &'i Artifacts,
    prover: HyperProver,
    /// The predicates whose axioms the prover has.
    predicates: Set<Predicate>,
    /// The level up to which the prover has the premises. Most questions never need them all.
    loaded: Option<PremiseLevel>,
    /// For each premise, whether it has a restricted predicate. Then its two copies differ, and both are
    /// needed.
    is_restricted: Vec<bool>,
    arena: Bump,
}

/// The groups of the clauses that each side has whatever the premises are.
const LEFT: Group = Group(Side::Left as usize);
const RIGHT: Group = Group(Side::Right as usize);

/// Returns the group of one side's copy of the premise at `index`.
fn premise_group(side: Side, index: usize) -> Group {
    Group(side as usize + 2 * (index + 1))
}

fn side_of(group: Group) -> Side {
    Side::BOTH[group.0 % 2]
}

/// Returns the index of the premise whose copy the group is, if it is one.
fn premise_of(group: Group) -> Option<usize> {
    (group.0 / 2).checked_sub(1)
}

impl<'i> RuleInterpolator<'i> {
    pub(super) fn new(
        premises: &'i [Premise],
        allowed: &'i AllowedPredicates,
        constants: &'i Constants,
        artifacts: &'i Artifacts,
    ) -> Self {
        let mut prover = HyperProver::default();
        prover.assume(&constants.axioms(), RIGHT);
        Self {
            allowed,
            premises,
            constants,
            artifacts,
            prover,
            predicates: Set::default(),
            loaded: None,
            is_restricted: premises.iter().map(|premise| allowed.restricts(&*premise.item.rule)).collect(),
            arena: Bump::new(),
        }
    }

    /// Finds rules over the allowed predicates that can stand for `rule`, which has no pools and no
    /// aggregates.
    ///
    /// It proves that the rule implies a *primed* copy of itself, in which the predicates that are not
    /// allowed are renamed. The interpolant of that proof has only what both copies share, and is decoded to
    /// rules. `level` says which premises take part, and `reach` whether the prover also draws consequences
    /// that do not involve the rule.
    pub(super) fn express(
        &mut self,
        rule: &Rule,
        level: PremiseLevel,
        reach: SearchScope,
        budget: &Budget,
    ) -> Result<Interpolant, Failure> {
        self.load_premises(level, budget)?;
        let encoding = self.encode_with_axioms(rule);
        let denial = !prime(&Formula::and(encoding.goals), self.allowed);
        // A premise without restricted predicates reads the same on both sides, so one copy is enough.
        let preferred_side = if level == PremiseLevel::Everything { Side::Left } else { Side::Right };
        let admits = |group| {
            premise_of(group).is_none_or(|index| {
                self.premises[index].level <= level
                    && (side_of(group) == preferred_side || self.is_restricted[index])
            })
        };
        let attempt = ProofAttempt {
            goal: &[(denial, RIGHT), (encoding.premise, LEFT)],
            admits: Some(&admits),
            scope: reach,
        };
        self.arena.reset();
        let proof = match self.prover.refute(&attempt, &self.arena, budget)? {
            ProofOutcome::Proved(proof) => proof,
            ProofOutcome::Open(countermodel) => return Err(Failure::Unproved(witness_hint(&countermodel))),
            ProofOutcome::Flawed(_) => return Err(Failure::Unproved(Hint::default())),
        };
        // Read the interpolant off the proof, and write it as rules.
        let sentence = tableau_interpolant(&proof, &side_of, budget)?;
        let rules =
            decode_rules(sentence, |predicate| self.allowed.visibility(predicate).allows_positive_body());
        let rules = rules.ok_or(Failure::Inexpressible)?;
        let legend = ["the rule and its background", "their primed copies, with the rule denied"];
        self.artifacts.draw_by_groups(&rule.to_string(), legend, &proof, &side_of, budget);
        Ok(Interpolant { rules, used: proof.groups().into_iter().filter_map(premise_of).collect() })
    }

    /// Returns the entailment for all the rules at once, for other provers. It holds if a formula can stand
    /// for them.
    pub(super) fn export_problem(&self) -> Problem {
        let encodings =
            self.premises.iter().map(|premise| encode(&premise.item.rule, self.constants)).collect_vec();
        let (background, program) = encodings
            .split_at(self.premises.partition_point(|premise| premise.level == PremiseLevel::Background));
        let copy = |formula| prime(formula, self.allowed);
        let mut originals = export_axioms(&encodings.iter().collect_vec());
        originals.extend(background.iter().map(|rule| rule.premise.clone()));
        originals.push(self.constants.axioms());
        // From the background, its primed copy and the program, the primed program is to follow.
        let mut axioms = originals.clone();
        axioms.extend(originals.iter().map(copy));
        axioms.extend(program.iter().map(|rule| rule.premise.clone()));
        axioms.extend(
            encodings.iter().flat_map(|rule| &rule.predicates).map(|predicate| self.bridge(predicate)),
        );
        Problem::new(axioms, &Formula::and(program.iter().flat_map(|rule| &rule.goals).map(copy)))
    }

    /// Gives the prover those copies of the premises that `level` needs and that it does not have yet.
    fn load_premises(&mut self, level: PremiseLevel, budget: &Budget) -> Result<(), Exhausted> {
        let loaded = self.loaded;
        if loaded >= Some(level) {
            return Ok(());
        }
        // `None` is less than every level, so at first all up to `level` is due.
        let is_due = |first_needed| loaded < Some(first_needed) && first_needed <= level;
        for (index, premise) in self.premises.iter().enumerate() {
            budget.check_time()?;
            // Below `Everything`, an unrestricted premise is used on the right only.
            if is_due(if self.is_restricted[index] { premise.level } else { PremiseLevel::Everything }) {
                let formula = self.encode_with_axioms(&premise.item.rule).premise;
                self.prover.assume(&formula, premise_group(Side::Left, index));
            }
            // A rule that is being replaced cannot be assumed on the right.
            if premise.level != PremiseLevel::Everything && is_due(premise.level) {
                let formula = self.encode_with_axioms(&premise.item.rule).premise;
                self.prover.assume(&prime(&formula, self.allowed), premise_group(Side::Right, index));
            }
        }
        self.loaded = Some(level);
        Ok(())
    }

    /// Encodes the rule, and gives the prover the axioms of those of its predicates that are new.
    ///
    /// An axiom that both sides share is on the left, where it makes the interpolant weaker. That keeps `a`
    /// in a body from turning into `not not a`, and `not a` from turning into a head.
    fn encode_with_axioms(&mut self, rule: &Rule) -> Encoding {
        let encoding = encode(rule, self.constants);
        for predicate in &encoding.predicates {
            if self.predicates.insert(predicate.clone()) {
                for axiom in axioms_of(predicate).conjuncts() {
                    self.prover.assume(&axiom, LEFT);
                    let copy = prime(&axiom, self.allowed);
                    if copy != axiom {
                        self.prover.assume(&copy, RIGHT);
                    }
                }
                self.prover.assume(&self.bridge(predicate), RIGHT);
            }
        }
        encoding
    }

    /// Links a predicate here with its primed copy, in the one direction that a restriction on its position
    /// leaves.
    ///
    /// If `p` may not be in a head, `p′ → p` still lets the interpolant have `p` in a positive body.
    fn bridge(&self, predicate: &Predicate) -> Formula {
        let atom = generic_atom(predicate, World::Here);
        let copy = prime(&atom, self.allowed);
        match self.allowed.visibility(predicate) {
            Visibility::NotInHead => copy.implies(atom).universal_closure(),
            Visibility::NotInPositiveBody => atom.implies(copy).universal_closure(),
            _ => Formula::TRUE,
        }
    }
}

/// Renames `p` to `p′` for each predicate that the result may not use freely. An interpolant between a
/// formula and this copy has only the symbols that both share, so it lacks those predicates.
///
/// A predicate that is only restricted in its position stays shared in the *there* world of here-and-there,
/// where `not` reads it.
fn prime(formula: &Formula, allowed: &AllowedPredicates) -> Formula {
    let is_shared = |(predicate, world)| match allowed.visibility(&predicate) {
        Visibility::Everywhere => true,
        Visibility::Hidden => false,
        _ => world == World::There,
    };
    formula.map_literals(&mut |literal| {
        let mut literal = literal.clone();
        if let logic::Predicate::Free(symbol) = &mut literal.atom.predicate
            && !predicate_of(symbol).is_some_and(is_shared)
        {
            symbol.tag = Tag::Primed(symbol.world());
        }
        Formula::Literal(literal)
    })
}
