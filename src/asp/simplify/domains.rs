//! What the grounder knows of each predicate before the solver starts.
//!
//! The grounder finds the atoms that are *possible*, and among them the *facts*. For a *domain predicate* the two
//! are the same, so its literals are evaluated and never reach the solver. An instance is taken to consist of facts,
//! and to have none for a predicate that is only ever guessed.

use crate::asp::semantics::{Dependencies, derived_predicates};
use crate::asp::syntax::{Conjunct, DirectiveKind, Head, Literal, Predicate, Rule, Sign, Walk, predicates};
use crate::base::{Map, Set};

/// The classes of the predicates of one program.
pub(crate) struct Domains {
    dependencies: Dependencies,
    /// The predicates that depend on a choice, a disjunction, an external atom or a cycle through negation.
    guessed: Set<Predicate>,
    /// The guessed predicates of which no rule can make a fact.
    never_facts: Set<Predicate>,
    pub(super) has_classical_negation: bool,
}

/// What a rule says about the grounder's atoms, with the facts as the world here and the possible atoms as there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Validity {
    /// The grounder applies the rule itself, as it does `d(X) :- p(X).`
    Always,
    /// The rule is a constraint on domain predicates, so it holds unless the instance has no answer set.
    IfSatisfiable,
    /// Only the solver enforces the rule, as it does `:- p(X), not d(X).` for a guessed `p`.
    InAnswerSets,
}

impl Domains {
    pub(crate) fn of(rules: &[&Rule]) -> Domains {
        let mut mentioned = rules.iter().flat_map(|rule| predicates(*rule));
        let mut domains = Domains {
            dependencies: Dependencies::new(rules.iter().copied()),
            guessed: Set::default(),
            never_facts: Set::default(),
            has_classical_negation: mentioned.any(|predicate| predicate.name.starts_with('-')),
        };
        let guesses = rules.iter().filter(|rule| !domains.is_stratified(rule));
        let sources: Set<Predicate> = guesses.flat_map(|rule| introduced_predicates(rule)).collect();
        domains.guessed = domains.dependencies.depending_on(sources);
        domains.never_facts = domains.find_never_facts(rules);
        domains
    }

    /// Whether the node has only domain predicates.
    pub(super) fn evaluates(&self, node: &(impl Walk + ?Sized)) -> bool {
        self.guessed.is_empty() || predicates(node).is_disjoint(&self.guessed)
    }

    pub(super) fn may_be_fact(&self, literal: &Literal) -> bool {
        literal.atoms().iter().any(|atom| !self.never_facts.contains(&atom.predicate()))
    }

    /// Whether the node reads a predicate that is still incomplete while the rule is ground.
    pub(super) fn is_recursive(&self, rule: &Rule, node: &impl Walk) -> bool {
        let heads = derived_predicates(rule);
        predicates(node)
            .iter()
            .any(|read| heads.iter().any(|head| self.dependencies.is_recursive(head, read)))
    }

    /// Whether the grounder may turn the head of the rule into a fact.
    pub(super) fn makes_facts(&self, rule: &Rule) -> bool {
        let may_be_certain = |literal: &Literal| match literal.sign {
            _ if literal.atoms().is_empty() => true,
            Sign::Plain => self.may_be_fact(literal),
            Sign::Not => !self.is_recursive(rule, literal),
            Sign::NotNot => self.may_be_fact(literal) && !self.is_recursive(rule, literal),
        };
        is_normal(rule) && rule.body.iter().filter_map(Conjunct::literal).all(may_be_certain)
    }

    pub(crate) fn validity(&self, rule: &Rule) -> Validity {
        let is_decided = |conjunct: &Conjunct| match conjunct {
            _ if self.evaluates(conjunct) => true,
            Conjunct::Literal(literal) => literal.sign != Sign::NotNot,
            Conjunct::Conditional(conditional) => {
                conditional.literal.sign != Sign::NotNot && self.evaluates(&conditional.condition[..])
            }
            Conjunct::Aggregate(..) | Conjunct::Theory(..) => false,
        };
        if self.is_stratified(rule) && rule.body.iter().all(is_decided) {
            Validity::Always
        } else if self.evaluates(rule) {
            Validity::IfSatisfiable
        } else {
            Validity::InAnswerSets
        }
    }

    /// Whether the rule derives one atom, and is recursive through positive literals at most.
    fn is_stratified(&self, rule: &Rule) -> bool {
        let is_stratified = |conjunct: &Conjunct| match conjunct {
            Conjunct::Literal(literal) if literal.sign == Sign::Plain => true,
            Conjunct::Theory(..) => false,
            _ => !self.is_recursive(rule, conjunct),
        };
        is_normal(rule) && rule.body.iter().all(is_stratified)
    }

    /// A guessed predicate has no facts once each normal rule for it needs a predicate that has none.
    fn find_never_facts(&self, rules: &[&Rule]) -> Set<Predicate> {
        let mut rule_counts: Map<Predicate, usize> =
            self.guessed.iter().map(|head| (head.clone(), 0)).collect();
        let mut readers: Map<Predicate, Vec<usize>> = Map::default();
        for (number, rule) in rules.iter().enumerate().filter(|(_, rule)| self.makes_facts(rule)) {
            for head in derived_predicates(rule) {
                rule_counts.entry(head).and_modify(|count| *count += 1);
            }
            let literals = rule.body.iter().filter_map(Conjunct::literal);
            for literal in literals.filter(|literal| literal.sign != Sign::Not) {
                if let [atom] = literal.atoms() {
                    readers.entry(atom.predicate()).or_default().push(number);
                }
            }
        }
        let without_rules = rule_counts.iter().filter(|(_, count)| **count == 0);
        let mut found: Set<Predicate> = without_rules.map(|(head, _)| head.clone()).collect();
        let mut blocked: Set<usize> = Set::default();
        let mut done = 0;
        while let Some(predicate) = found.get_index(done) {
            done += 1;
            let numbers = readers.swap_remove(predicate).unwrap_or_default();
            let newly_blocked = numbers.into_iter().filter(|number| blocked.insert(*number));
            for head in newly_blocked.flat_map(|number| derived_predicates(rules[number])) {
                let Some(count) = rule_counts.get_mut(&head) else { continue };
                *count -= 1;
                found.extend((*count == 0).then_some(head));
            }
        }
        found
    }
}

/// Whether the head is one atom.
fn is_normal(rule: &Rule) -> bool {
    rule.single_head().is_some_and(|head| head.sign == Sign::Plain && !head.atoms().is_empty())
}

/// The predicates that the rule derives, or declares as `#external`.
fn introduced_predicates(rule: &Rule) -> Set<Predicate> {
    match &rule.head {
        Head::Directive(directive) if directive.kind == DirectiveKind::External => predicates(&rule.head),
        _ => derived_predicates(rule),
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::asp::syntax::rules;

    #[track_caller]
    fn check(program: &str, guessed: &str, never_facts: &str) {
        let rules = rules(program);
        let domains = Domains::of(&rules.iter().collect_vec());
        let names = |set: &Set<Predicate>| set.iter().map(|predicate| &predicate.name).sorted().join(" ");
        assert_eq!(names(&domains.guessed), guessed);
        assert_eq!(names(&domains.never_facts), never_facts);
    }

    #[test]
    fn stratified_rules_define_domain_predicates() {
        check("r(Y) :- r(X), e(X,Y). r(1). u(X) :- n(X), not r(X). c(N) :- N = #count { X : u(X) }.", "", "");
    }

    #[test]
    fn guesses_spread_to_what_reads_them() {
        check("{ a }. b :- a. c :- not a. d :- b, e.", "a b c d", "a b d");
        check("a; b. #external c. d :- c. d :- e.", "a b c d", "a b c");
        check("a :- not b. b :- not a.", "a b", "a b");
        check("{ a(1..3) }. a(1). b(X) :- a(X).", "a b", "");
    }
}
