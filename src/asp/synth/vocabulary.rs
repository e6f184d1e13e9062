//! Which predicates the result may use, and where.

use crate::answer::PredicateName;
use crate::asp::program::Program;
use crate::asp::semantics::{Visibility, derived_predicates};
use crate::asp::syntax::{
    Conjunct, Head, Literal, Predicate, Rule, Sign, Walk, is_safe, predicates, unsafe_variables, variables,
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

pub(super) struct Permissions {
    /// Any other predicate may stand anywhere.
    restricted: Map<Predicate, Visibility>,
}

impl Permissions {
    pub(super) fn new(lists: &Restrictions, program: &Program) -> Result<Permissions, Diagnostic> {
        let known = program.known_predicates();
        let using =
            lists.using.as_ref().map(|list| known.resolve::<Predicate>("--using", list)).transpose()?;
        let without = known.resolve::<Predicate>("--without", &lists.without)?;
        let underived = known.resolve::<Predicate>("--not-in-head", &lists.not_in_head)?;
        let unread = known.resolve::<Predicate>("--not-in-positive-body", &lists.not_in_positive_body)?;
        let restriction = |predicate: &Predicate| {
            let is_hidden =
                without.contains(predicate) || using.as_ref().is_some_and(|using| !using.contains(predicate));
            let visibility = match (underived.contains(predicate), unread.contains(predicate)) {
                _ if is_hidden => Visibility::Hidden,
                (true, true) => Visibility::OnlyUnderNot,
                (true, false) => Visibility::NotInHead,
                (false, true) => Visibility::NotInPositiveBody,
                (false, false) => return None,
            };
            Some((predicate.clone(), visibility))
        };
        Ok(Permissions { restricted: program.predicates().iter().filter_map(restriction).collect() })
    }

    pub(super) fn without(hidden: &Set<Predicate>) -> Permissions {
        Permissions {
            restricted: hidden.iter().map(|predicate| (predicate.clone(), Visibility::Hidden)).collect(),
        }
    }

    pub(super) fn visibility(&self, predicate: &Predicate) -> Visibility {
        self.restricted.get(predicate).copied().unwrap_or(Visibility::Everywhere)
    }

    pub(super) fn hides(&self, predicate: &Predicate) -> bool {
        self.visibility(predicate) == Visibility::Hidden
    }

    /// Whether the node has a predicate that may not stand just anywhere.
    pub(super) fn restricts(&self, node: &(impl Walk + ?Sized)) -> bool {
        predicates(node).iter().any(|predicate| self.restricted.contains_key(predicate))
    }

    pub(super) fn allows(&self, rule: &Rule) -> bool {
        self.offenders(rule).is_empty()
    }

    /// The rule made safe, if atoms of the old body can do that.
    pub(super) fn guarded(&self, mut rule: Rule, old: &Rule) -> Option<Rule> {
        for literal in old.body.iter().filter_map(Conjunct::literal) {
            let is_wanted =
                literal.sign == Sign::Plain && !variables(literal).is_disjoint(&unsafe_variables(&rule));
            if is_wanted && self.allows_reading(literal) {
                rule.body.push(Conjunct::Literal(literal.clone()));
            }
        }
        (is_safe(&rule) || !is_safe(old) && variables(&rule).is_subset(&variables(old))).then_some(rule)
    }

    /// Whether the literal may stand in a body or a condition.
    pub(super) fn allows_reading(&self, literal: &Literal) -> bool {
        self.allows(&Rule::plain([], [literal.clone()]))
    }

    /// The predicates that stand where they may not. A directive derives nothing, so it may read
    /// whatever is not hidden.
    pub(super) fn offenders(&self, rule: &Rule) -> Set<Predicate> {
        let mut found = predicates(rule);
        found.retain(|predicate| self.restricted.contains_key(predicate));
        if found.is_empty() || rule.directive_kind().is_some() {
            return found.into_iter().filter(|predicate| self.hides(predicate)).collect();
        }
        let (derived, read) = (derived_predicates(rule), positively_read(rule));
        found.retain(|predicate| {
            let visibility = self.visibility(predicate);
            visibility == Visibility::Hidden
                || derived.contains(predicate) && !visibility.in_head()
                || read.contains(predicate) && !visibility.in_positive_body()
        });
        found
    }
}

/// The predicates of the body and of conditions that no `not` stands over.
fn positively_read(rule: &Rule) -> Set<Predicate> {
    let mut found = Set::default();
    let mut note = |literal: &Literal| {
        found.extend(predicates(literal).into_iter().filter(|_| literal.sign == Sign::Plain))
    };
    match &rule.head {
        Head::Disjunction(disjuncts) => disjuncts.iter().flat_map(|own| &own.condition).for_each(&mut note),
        Head::Aggregate(aggregate) => {
            aggregate.elements.iter().flat_map(|own| &own.condition).for_each(&mut note)
        }
        head => head.literals(&mut note),
    }
    let is_positive =
        |conjunct: &&Conjunct| !matches!(conjunct, Conjunct::Aggregate(Sign::Not | Sign::NotNot, _));
    rule.body.iter().filter(is_positive).for_each(|conjunct| conjunct.literals(&mut note));
    found
}
