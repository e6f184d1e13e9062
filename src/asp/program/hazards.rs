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
    Dependencies, builds_terms, derived_predicates, is_always_misread, misread_by_clingo, overflows,
};
use crate::asp::simplify::Standing;
use crate::asp::syntax::{
    Conjunct, DirectiveKind, Head, Predicate, Rule, Term, confused_variable, has_term, predicates,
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
    Misread,
    /// The rule has a number beyond 32 bits.
    Overflow,
    /// clingo mixes up two local variables of the rule that have the same name.
    ConfusedVariables,
}

impl Hazard {
    /// Whether the hazard is a bug of clingo. Then even a renaming may change the rule's effect.
    // RENAME is_fault_of_clingo -> is_clingo_bug
    pub(crate) fn is_fault_of_clingo(self) -> bool {
        matches!(self, Hazard::Misread | Hazard::ConfusedVariables)
    }
}

/// Prints a clause that can follow "since".
impl fmt::Display for Hazard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Hazard::TheoryAtom => "it has a theory atom, whose meaning is up to a propagator",
            Hazard::ScriptCall => "it has an `@` call, whose meaning is up to a script",
            Hazard::Overflow => "it has a number beyond clingo's 32 bits",
            Hazard::ConfusedVariables => "clingo 5.8 mixes up its local variables",
            Hazard::External => "it declares external atoms",
            Hazard::AffectsExternal => "it can affect which atoms are `#external`",
            Hazard::Misread => "it is tied up with a rule of a kind that clingo 5.8 can ground wrongly",
        })
    }
}

/// Returns the hazard that the rule has in any program, if it has one. No proof may rest on such a rule.
// RENAME opacity -> intrinsic_hazard
pub(crate) fn opacity(rule: &Rule) -> Option<Hazard> {
    let has_theory_body = rule.body.iter().any(|conjunct| matches!(conjunct, Conjunct::Theory(..)));
    if is_external(rule) {
        Some(Hazard::External)
    } else if has_theory_body || matches!(rule.head, Head::Theory(_)) {
        Some(Hazard::TheoryAtom)
    } else if has_term(rule, |term| matches!(term, Term::Call(..))) {
        Some(Hazard::ScriptCall)
    } else if confused_variable(rule).is_some() {
        Some(Hazard::ConfusedVariables)
    } else if is_always_misread(rule) {
        Some(Hazard::Misread)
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
// RENAME is_live_external -> is_true_or_free_external
pub(crate) fn is_live_external(rule: &Rule) -> bool {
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
    misread: Set<Predicate>,
    /// The predicates on which it may depend whether grounding ends.
    affecting_termination: Set<Predicate>,
}

impl Hazards {
    /// Finds the hazards of the program that consists of `rules`.
    // RENAME among -> new
    pub(crate) fn among(rules: &[&Rule]) -> Hazards {
        let externals = rules.iter().copied().filter(|rule| is_external(rule));
        let proper_rules = rules.iter().copied().filter(|rule| rule.directive_kind().is_none()).collect_vec();
        let dependencies = LazyCell::new(|| Dependencies::new(proper_rules.iter().copied()));
        let leading_to = |targets: Set<Predicate>| {
            if targets.is_empty() { targets } else { dependencies.leading_to(targets) }
        };

        let misread_heads: Set<Predicate> = misread_by_clingo(&proper_rules)
            .iter()
            .flat_map(|&index| predicates(&proper_rules[index].head))
            .collect();
        let mut misread = Set::default();
        if !misread_heads.is_empty() {
            misread.extend(proper_rules.iter().flat_map(|rule| predicates(&rule.head)));
            misread
                .retain(|derived| misread_heads.iter().any(|head| dependencies.is_recursive(derived, head)));
        }
        // A rule such as `p(X+1) :- p(X), q(X).` makes ever larger terms, unless `q` stops it.
        let growing =
            proper_rules.iter().copied().filter(|rule| builds_terms(rule) && dependencies.may_grow(rule));
        Hazards {
            affecting_externals: leading_to(externals.flat_map(predicates).collect()),
            has_true_or_free_external: rules.iter().copied().any(is_live_external),
            misread,
            affecting_termination: leading_to(growing.flat_map(derived_predicates).collect()),
        }
    }

    /// Returns why a proof is not enough to add or remove the rule, if it is not.
    // RENAME of_changing -> hazard_of_changing
    pub(crate) fn of_changing(&self, rule: &Rule) -> Option<Hazard> {
        let intrinsic = opacity(rule);
        if intrinsic.is_some() || rule.directive_kind().is_some() {
            return intrinsic;
        }
        let heads = predicates(&rule.head);
        if !heads.is_disjoint(&self.misread) {
            return Some(Hazard::Misread);
        }
        (self.has_true_or_free_external || !heads.is_disjoint(&self.affecting_externals))
            .then_some(Hazard::AffectsExternal)
    }

    /// Returns how freely the rule may be simplified.
    // RENAME standing -> edit_policy
    pub(crate) fn standing(&self, rule: &Rule) -> Standing {
        match self.of_changing(rule) {
            Some(_) => Standing::Background,
            None if derived_predicates(rule).is_disjoint(&self.affecting_termination) => Standing::Open,
            None => Standing::Delicate,
        }
    }

    /// Whether a proof may rest on the rule.
    // RENAME admits -> allows_as_premise
    pub(crate) fn admits(&self, rule: &Rule) -> bool {
        opacity(rule).is_none()
            && (self.misread.is_empty() || self.of_changing(rule) != Some(Hazard::Misread))
    }
}
