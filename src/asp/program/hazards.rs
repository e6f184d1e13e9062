//! The rules whose effect in clingo goes beyond their meaning in here-and-there.
//!
//! A proof may not rest on such a rule, and is not enough to change one.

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hazard {
    TheoryAtom,
    Call,
    External,
    /// What clingo grounds decides which atoms are external, and equivalent rules may ground differently.
    FeedsExternal,
    Misread,
    Overflow,
    Confused,
}

impl Hazard {
    /// Then not even a change of names is sure to leave the rule's effect alone.
    pub(crate) fn is_fault_of_clingo(self) -> bool {
        matches!(self, Hazard::Misread | Hazard::Confused)
    }
}

impl fmt::Display for Hazard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Hazard::TheoryAtom => "it has a theory atom, whose meaning is up to a propagator",
            Hazard::Call => "it has an `@` call, whose meaning is up to a script",
            Hazard::Overflow => "it has a number beyond clingo's 32 bits",
            Hazard::Confused => "clingo 5.8 mixes up its local variables",
            Hazard::External => "it declares external atoms",
            Hazard::FeedsExternal => "it can affect which atoms are `#external`",
            Hazard::Misread => "it is tied up with a rule of a kind that clingo 5.8 can ground wrongly",
        })
    }
}

/// What makes the rule no premise.
pub(crate) fn opacity(rule: &Rule) -> Option<Hazard> {
    let in_body = rule.body.iter().any(|conjunct| matches!(conjunct, Conjunct::Theory(..)));
    match &rule.head {
        Head::Directive(directive) if directive.kind == DirectiveKind::External => Some(Hazard::External),
        head if in_body || matches!(head, Head::Theory(_)) => Some(Hazard::TheoryAtom),
        _ if has_term(rule, |term| matches!(term, Term::Call(..))) => Some(Hazard::Call),
        _ if confused_variable(rule).is_some() => Some(Hazard::Confused),
        _ if is_always_misread(rule) => Some(Hazard::Misread),
        _ => has_term(rule, overflows).then_some(Hazard::Overflow),
    }
}

/// Whether the rule is an `#external` whose atoms can be true without a call to clingo's API.
pub(crate) fn is_live_external(rule: &Rule) -> bool {
    matches!(&rule.head, Head::Directive(directive)
        if directive.kind == DirectiveKind::External && directive.terms != [Term::constant("false")])
}

/// The predicates whose rules may not change.
pub(crate) struct Hazards {
    feeding: Set<Predicate>,
    /// An external is true or free only while no rule for it survives grounding and preprocessing, and
    /// a context can make that depend on any rule.
    all_feed: bool,
    misread: Set<Predicate>,
    /// Those on which it may depend whether grounding ends.
    delicate: Set<Predicate>,
}

impl Hazards {
    pub(crate) fn among(rules: &[&Rule]) -> Hazards {
        let externals: Vec<&Rule> = rules
            .iter()
            .copied()
            .filter(|rule| rule.directive_kind() == Some(DirectiveKind::External))
            .collect();
        let proper: Vec<&Rule> =
            rules.iter().copied().filter(|rule| !matches!(rule.head, Head::Directive(_))).collect();
        let misread = misread_by_clingo(&proper);
        let dependencies = LazyCell::new(|| Dependencies::new(proper.iter().copied()));
        let leading_to =
            |ends: Set<Predicate>| if ends.is_empty() { ends } else { dependencies.leading_to(ends) };
        let knots: Set<Predicate> =
            misread.iter().flat_map(|place| predicates(&proper[*place].head)).collect();
        let derived = proper.iter().filter(|_| !knots.is_empty()).flat_map(|rule| predicates(&rule.head));
        let is_knotted =
            |predicate: &Predicate| knots.iter().any(|knot| dependencies.is_recursive(predicate, knot));
        let growing = proper.iter().filter(|rule| builds_terms(rule) && dependencies.may_grow(rule));
        Hazards {
            feeding: leading_to(externals.iter().flat_map(|rule| predicates(*rule)).collect()),
            all_feed: externals.iter().any(|rule| is_live_external(rule)),
            misread: derived.unique().filter(is_knotted).collect(),
            delicate: leading_to(growing.flat_map(|rule| derived_predicates(rule)).collect()),
        }
    }

    /// Why a proof is not enough to add or remove the rule.
    pub(crate) fn of_changing(&self, rule: &Rule) -> Option<Hazard> {
        opacity(rule).or_else(|| {
            let heads =
                if matches!(rule.head, Head::Directive(_)) { Set::default() } else { predicates(&rule.head) };
            if !heads.is_disjoint(&self.misread) {
                return Some(Hazard::Misread);
            }
            (!heads.is_disjoint(&self.feeding) || self.all_feed && rule.directive_kind().is_none())
                .then_some(Hazard::FeedsExternal)
        })
    }

    /// How freely the rule may be shortened.
    pub(crate) fn standing(&self, rule: &Rule) -> Standing {
        match self.of_changing(rule) {
            Some(_) => Standing::Background,
            None if derived_predicates(rule).is_disjoint(&self.delicate) => Standing::Open,
            None => Standing::Delicate,
        }
    }

    /// Whether a proof may rest on the rule.
    pub(crate) fn admits(&self, rule: &Rule) -> bool {
        opacity(rule).is_none()
            && (self.misread.is_empty() || self.of_changing(rule) != Some(Hazard::Misread))
    }
}
