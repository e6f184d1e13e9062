//! Says which predicates the result of `synth` may use, and where.
//!
//! Trusted: a result is taken to meet the user's restrictions if the tests here allow its rules.

use crate::answer::PredicateName;
use crate::asp::program::Program;
use crate::asp::semantics::{Visibility, derived_predicates};
use crate::asp::syntax::{
    Conjunct, Head, Predicate, Rule, Sign, Walk, has_predicate, is_safe, predicates, variables,
};
use crate::base::{Diagnostic, Map, Set};

/// Where the predicates of a synthesised program may stand.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Restrictions {
    /// The only predicates that the result may have, unless it may have all.
    pub using: Option<Vec<PredicateName>>,
    /// The predicates that the result may not have.
    pub without: Vec<PredicateName>,
    /// The predicates that the result may not derive.
    pub not_in_head: Vec<PredicateName>,
    /// The predicates that the result may read only under `not`.
    pub not_in_positive_body: Vec<PredicateName>,
}

/// The user's restrictions, resolved against the predicates of a program.
pub(super) struct AllowedPredicates {
    /// A predicate that is not listed may stand anywhere.
    restricted: Map<Predicate, Visibility>,
}

impl AllowedPredicates {
    /// Resolves the restrictions. Fails if they name a predicate that `program` does not have.
    pub(super) fn new(restrictions: &Restrictions, program: &Program) -> Result<Self, Diagnostic> {
        let known = program.known_predicates();
        let resolve = |flag, names| known.resolve::<Predicate>(flag, names);
        let using = restrictions.using.as_ref().map(|names| resolve("--using", names)).transpose()?;
        let without = resolve("--without", &restrictions.without)?;
        let not_in_head = resolve("--not-in-head", &restrictions.not_in_head)?;
        let not_in_body = resolve("--not-in-positive-body", &restrictions.not_in_positive_body)?;
        let mut restricted = Map::default();
        for predicate in &program.predicates() {
            let is_hidden =
                without.contains(predicate) || using.as_ref().is_some_and(|using| !using.contains(predicate));
            let visibility = match (not_in_head.contains(predicate), not_in_body.contains(predicate)) {
                _ if is_hidden => Visibility::Hidden,
                (true, true) => Visibility::OnlyUnderNot,
                (true, false) => Visibility::NotInHead,
                (false, true) => Visibility::NotInPositiveBody,
                (false, false) => continue,
            };
            restricted.insert(predicate.clone(), visibility);
        }
        Ok(Self { restricted })
    }

    /// Allows all predicates but the `hidden` ones.
    pub(super) fn hiding(hidden: Set<Predicate>) -> Self {
        Self { restricted: hidden.into_iter().map(|predicate| (predicate, Visibility::Hidden)).collect() }
    }

    pub(super) fn visibility(&self, predicate: &Predicate) -> Visibility {
        *self.restricted.get(predicate).unwrap_or(&Visibility::Everywhere)
    }

    /// Whether the predicate may stand nowhere.
    pub(super) fn hides(&self, predicate: &Predicate) -> bool {
        self.visibility(predicate) == Visibility::Hidden
    }

    /// Whether the node has a predicate that may not stand just anywhere.
    pub(super) fn restricts(&self, node: &impl Walk) -> bool {
        has_predicate(node, |predicate| self.restricted.contains_key(predicate))
    }

    /// Whether the result may have the rule.
    pub(super) fn allows(&self, rule: &Rule) -> bool {
        self.misplaced_predicates(rule).is_empty()
    }

    /// Returns the predicates that stand where they may not.
    ///
    /// A directive derives nothing, so it may read whatever is not hidden.
    pub(super) fn misplaced_predicates(&self, rule: &Rule) -> Set<Predicate> {
        let mut misplaced = predicates(rule);
        misplaced.retain(|predicate| self.restricted.contains_key(predicate));
        if !misplaced.is_empty() {
            let derived = derived_predicates(rule);
            let read = positively_read_predicates(rule);
            misplaced.retain(|predicate| {
                let visibility = self.visibility(predicate);
                let is_in_wrong_position = derived.contains(predicate) && !visibility.allows_head()
                    || read.contains(predicate) && !visibility.allows_positive_body();
                self.hides(predicate) || is_in_wrong_position && rule.directive_kind().is_none()
            });
        }
        misplaced
    }
}

/// Whether a rule that replaces `old` is safe. If `old` is unsafe itself, it is enough that the rule has no
/// new variable.
pub(super) fn is_safe_enough(rule: &Rule, old: &Rule) -> bool {
    is_safe(rule) || !is_safe(old) && variables(rule).is_subset(&variables(old))
}

/// Returns the predicates that the body or a condition has outside the scope of any `not`.
fn positively_read_predicates(rule: &Rule) -> Set<Predicate> {
    let mut read = Vec::new();
    match &rule.head {
        Head::Disjunction(disjuncts) => {
            read.extend(disjuncts.iter().flat_map(|disjunct| &disjunct.condition))
        }
        Head::Aggregate(choice) => read.extend(choice.elements.iter().flat_map(|element| &element.condition)),
        head => head.literals(|literal| read.push(literal)),
    }
    for conjunct in &rule.body {
        if !matches!(conjunct, Conjunct::Aggregate(Sign::Not | Sign::NotNot, _)) {
            conjunct.literals(|literal| read.push(literal));
        }
    }
    read.into_iter().filter(|literal| literal.sign == Sign::Plain).flat_map(predicates).collect()
}
