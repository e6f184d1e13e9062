//! The rules whose effect in clingo goes beyond their meaning in the logic of here-and-there.
//!
//! A proof may not rest on such a rule, and is not enough to change one. For example, the meaning of
//! `p(@f(X)) :- q(X).` is up to a script.
//!
//! Trusted: a yes holds for clingo only if each such rule is found here.

use std::cell::LazyCell;
use std::fmt;

use itertools::Itertools;

use crate::asp::semantics::{
    DependencyGraph, always_triggers_clingo_bug, builds_terms, derived_predicates, find_clingo_bug_triggers,
    overflows,
};
use crate::asp::simplify::EditPolicy;
use crate::asp::syntax::{
    Conjunct, DirectiveKind, Head, Predicate, Rule, Term, clashing_local_variable, has_term, predicates,
};
use crate::base::Set;

/// A reason why proofs do not cover a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Hazard {
    TheoryAtom,
    /// The rule has a term such as `@f(X)`.
    ScriptCall,
    /// The rule is an `#external`.
    External,
    /// What clingo grounds decides which atoms are external, and equivalent rules may ground differently.
    AffectsExternal,
    /// clingo can ground the rule wrongly, or another rule that is recursive with it.
    MayBeGroundedWrongly,
    /// The rule has a number beyond 32 bits.
    Overflow,
    /// clingo mixes up two local variables of the rule that have the same name.
    ConfusedVariables,
}

impl Hazard {
    /// Whether the hazard is a bug of clingo. Then even a renaming may change the rule's effect.
    pub(crate) fn is_clingo_bug(self) -> bool {
        matches!(self, Hazard::MayBeGroundedWrongly | Hazard::ConfusedVariables)
    }
}

/// Prints a clause that can follow "since", as in "this rule stays, since it has a theory atom".
impl fmt::Display for Hazard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Hazard::TheoryAtom => "it has a theory atom, whose meaning is up to a propagator",
            Hazard::ScriptCall => "it has an `@` call, whose meaning is up to a script",
            Hazard::Overflow => "it has a number beyond clingo's 32 bits",
            Hazard::ConfusedVariables => "clingo 5.8 mixes up its local variables",
            Hazard::External => "it declares external atoms",
            Hazard::AffectsExternal => "it can affect which atoms are `#external`",
            Hazard::MayBeGroundedWrongly => {
                "it is tied up with a rule of a kind that clingo 5.8 can ground wrongly"
            }
        })
    }
}

/// Returns the hazard that the rule has in any program, if it has one. No proof may rest on such a rule.
pub(crate) fn intrinsic_hazard(rule: &Rule) -> Option<Hazard> {
    let has_theory_body = rule.body.iter().any(|conjunct| matches!(conjunct, Conjunct::Theory(..)));
    if is_external(rule) {
        Some(Hazard::External)
    } else if has_theory_body || matches!(rule.head, Head::Theory(_)) {
        Some(Hazard::TheoryAtom)
    } else if has_term(rule, |term| matches!(term, Term::Call(..))) {
        Some(Hazard::ScriptCall)
    } else if clashing_local_variable(rule).is_some() {
        Some(Hazard::ConfusedVariables)
    } else if always_triggers_clingo_bug(rule) {
        Some(Hazard::MayBeGroundedWrongly)
    } else {
        has_term(rule, overflows).then_some(Hazard::Overflow)
    }
}

/// Whether the rule is an `#external`.
pub(crate) fn is_external(rule: &Rule) -> bool {
    rule.directive_kind() == Some(DirectiveKind::External)
}

/// Whether the rule is an `#external` whose atoms can be true without a call to clingo's API, as in
/// `#external a. [true]` or `#external a. [free]`.
pub(crate) fn is_true_or_free_external(rule: &Rule) -> bool {
    is_external(rule)
        && matches!(&rule.head, Head::Directive(external) if external.terms != [Term::constant("false")])
}

/// The hazards that the rules of one program bring on each other, by the predicates in their heads.
pub(crate) struct Hazards {
    /// The predicates on which an `#external` depends.
    affecting_externals: Set<Predicate>,
    /// An external is true or free only while no rule for it survives grounding and preprocessing, and a
    /// context can make that depend on any rule.
    has_true_or_free_external: bool,
    /// The predicates that are recursive with the head of a rule that clingo can ground wrongly.
    exposed_to_bug: Set<Predicate>,
    /// The predicates on which it may depend whether grounding ends.
    affecting_termination: Set<Predicate>,
}

impl Hazards {
    /// Finds the *hazards* of the program that consists of `rules`: the ways in which a change that is right
    /// in logic could still change what clingo does.
    pub(crate) fn new(rules: &[&Rule]) -> Hazards {
        let externals = rules.iter().copied().filter(|rule| is_external(rule));
        let proper_rules = rules.iter().copied().filter(|rule| rule.directive_kind().is_none()).collect_vec();
        let dependencies = LazyCell::new(|| DependencyGraph::new(proper_rules.iter().copied()));
        let leading_to = |targets: Set<Predicate>| {
            if targets.is_empty() { targets } else { dependencies.with_dependencies(targets) }
        };

        // A bug of clingo's grounder can affect all that is recursive with the rule that triggers it.
        let trigger_heads: Set<Predicate> = find_clingo_bug_triggers(&proper_rules)
            .iter()
            .flat_map(|&index| predicates(&proper_rules[index].head))
            .collect();
        let mut exposed_to_bug = Set::default();
        if !trigger_heads.is_empty() {
            exposed_to_bug.extend(proper_rules.iter().flat_map(|rule| predicates(&rule.head)));
            exposed_to_bug
                .retain(|derived| trigger_heads.iter().any(|head| dependencies.is_recursive(derived, head)));
        }
        // A rule such as `p(X+1) :- p(X), q(X).` makes ever larger terms, unless `q` stops it.
        let growing = proper_rules
            .iter()
            .copied()
            .filter(|rule| builds_terms(rule) && dependencies.may_ground_infinitely(rule));
        Hazards {
            affecting_externals: leading_to(externals.flat_map(predicates).collect()),
            has_true_or_free_external: rules.iter().copied().any(is_true_or_free_external),
            exposed_to_bug,
            affecting_termination: leading_to(growing.flat_map(derived_predicates).collect()),
        }
    }

    /// Returns why a proof is not enough to add or remove the rule, if it is not.
    pub(crate) fn hazard_of_changing(&self, rule: &Rule) -> Option<Hazard> {
        let intrinsic = intrinsic_hazard(rule);
        if intrinsic.is_some() || rule.directive_kind().is_some() {
            return intrinsic;
        }
        let heads = predicates(&rule.head);
        if !heads.is_disjoint(&self.exposed_to_bug) {
            return Some(Hazard::MayBeGroundedWrongly);
        }
        (self.has_true_or_free_external || !heads.is_disjoint(&self.affecting_externals))
            .then_some(Hazard::AffectsExternal)
    }

    /// Returns how freely the rule may be simplified.
    pub(crate) fn edit_policy(&self, rule: &Rule) -> EditPolicy {
        match self.hazard_of_changing(rule) {
            Some(_) => EditPolicy::Background,
            None if derived_predicates(rule).is_disjoint(&self.affecting_termination) => EditPolicy::Editable,
            None => EditPolicy::TerminationCritical,
        }
    }

    /// Whether a proof may rest on the rule.
    pub(crate) fn allows_as_premise(&self, rule: &Rule) -> bool {
        intrinsic_hazard(rule).is_none()
            && (self.exposed_to_bug.is_empty()
                || self.hazard_of_changing(rule) != Some(Hazard::MayBeGroundedWrongly))
    }
}
