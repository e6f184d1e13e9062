//! What the grounder knows of each predicate before the solver starts.
//!
//! The grounder finds the atoms that are *possible*, and among them the *facts*. For a *domain predicate* the
//! two are the same, so its literals are evaluated and never reach the solver. Any other predicate is
//! *guessed*. In `{ p(X) } :- d(X). q(X) :- p(X).` only `d` is a domain predicate.
//!
//! An instance is taken to consist of facts, and to have none for a predicate that is only ever guessed.
//!
//! Not trusted: the promise that a result grounds no larger rests on these classes, but no verdict does.

use crate::asp::program::is_external;
use crate::asp::semantics::{DependencyGraph, derived_predicates};
use crate::asp::syntax::{Conjunct, Literal, Predicate, Rule, Sign, Walk, has_predicate, predicates};
use crate::base::{Map, Set};

/// The classes of the predicates of one program.
pub(crate) struct Domains {
    dependencies: DependencyGraph,
    /// The predicates that depend on a choice, a disjunction, an external atom or a cycle through negation.
    guessed: Set<Predicate>,
    /// The guessed predicates of which no rule can make a fact.
    never_facts: Set<Predicate>,
    /// Whether the program has a predicate such as `-p`.
    pub(super) has_classical_negation: bool,
}

/// How far a rule holds of the grounder's atoms, with the facts as the world here and the possible atoms as
/// the world there. The strongest validity is the least.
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
    /// Classifies the predicates of the program that consists of `rules`.
    pub(crate) fn new(rules: &[&Rule]) -> Domains {
        let is_negative = |predicate: &Predicate| predicate.name.starts_with('-');
        let mut domains = Domains {
            dependencies: DependencyGraph::new(rules.iter().copied()),
            guessed: Set::default(),
            never_facts: Set::default(),
            has_classical_negation: rules.iter().any(|rule| has_predicate(*rule, is_negative)),
        };
        // A predicate is *guessed*, or left to the solver, if it depends on a rule that is not stratified.
        let mut sources = Set::default();
        for rule in rules.iter().filter(|rule| !domains.is_stratified(rule)) {
            sources.extend(if is_external(rule) { predicates(&rule.head) } else { derived_predicates(rule) });
        }
        domains.guessed = domains.dependencies.with_dependents(sources);
        domains.never_facts = domains.find_never_facts(rules);
        domains
    }

    /// Whether the grounder evaluates the node, which it does if that has only domain predicates.
    pub(super) fn evaluates(&self, node: &(impl Walk + ?Sized)) -> bool {
        self.guessed.is_empty() || !has_predicate(node, |predicate| self.guessed.contains(predicate))
    }

    /// Whether an atom of the literal may be a fact.
    pub(super) fn may_be_fact(&self, literal: &Literal) -> bool {
        literal.atoms().iter().any(|atom| !self.never_facts.contains(&atom.predicate()))
    }

    /// Whether a node of the rule reads a predicate that is still incomplete while the rule is ground.
    pub(super) fn is_recursive(&self, rule: &Rule, node: &impl Walk) -> bool {
        let heads = derived_predicates(rule);
        has_predicate(node, |read| heads.iter().any(|head| self.dependencies.is_recursive(head, read)))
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

    /// Returns how far the rule holds of the grounder's atoms.
    ///
    /// A proof that a change grounds no larger may rest only on rules that hold of those. `d(X) :- p(X).`
    /// always does, but `:- p(X), not d(X).` does not if `p` is chosen, since only the solver enforces it.
    pub(crate) fn validity(&self, rule: &Rule) -> Validity {
        let is_followed_by_grounder = |conjunct: &Conjunct| match conjunct {
            _ if self.evaluates(conjunct) => true,
            Conjunct::Literal(literal) => literal.sign != Sign::NotNot,
            Conjunct::Conditional(conditional) => {
                conditional.literal.sign != Sign::NotNot && self.evaluates(&conditional.condition[..])
            }
            _ => false,
        };
        if self.is_stratified(rule) && rule.body.iter().all(is_followed_by_grounder) {
            Validity::Always
        } else if self.evaluates(rule) {
            Validity::IfSatisfiable
        } else {
            Validity::InAnswerSets
        }
    }

    /// Whether the rule derives one atom, and is recursive through positive literals at most.
    fn is_stratified(&self, rule: &Rule) -> bool {
        is_normal(rule)
            && rule.body.iter().all(|conjunct| match conjunct {
                Conjunct::Literal(literal) if literal.sign == Sign::Plain => true,
                Conjunct::Theory(..) => false,
                _ => !self.is_recursive(rule, conjunct),
            })
    }

    /// Returns the guessed predicates that have no facts. A predicate has none once each rule that could make
    /// one needs a predicate that has none. In `{ a }. b :- a.` that holds of `a`, and then of `b`.
    fn find_never_facts(&self, rules: &[&Rule]) -> Set<Predicate> {
        // For each guessed predicate, the indices of the rules that may still make a fact of it.
        let mut makers: Map<Predicate, Set<usize>> =
            self.guessed.iter().map(|head| (head.clone(), Set::default())).collect();
        // For each predicate, the indices of those rules that need a fact of it.
        let mut readers: Map<Predicate, Vec<usize>> = Map::default();
        for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| self.makes_facts(rule)) {
            for head in derived_predicates(rule) {
                makers.entry(head).and_modify(|indices| _ = indices.insert(index));
            }
            for literal in rule.body.iter().filter_map(Conjunct::literal) {
                if let (Sign::Plain | Sign::NotNot, [atom]) = (literal.sign, literal.atoms()) {
                    readers.entry(atom.predicate()).or_default().push(index);
                }
            }
        }
        // Start from the predicates without such a rule. The set grows as it is read, as a work list.
        let mut never_facts = self.guessed.clone();
        never_facts.retain(|head| makers[head].is_empty());
        let mut visited_count = 0;
        while let Some(predicate) = never_facts.get_index(visited_count) {
            visited_count += 1;
            for index in readers.swap_remove(predicate).unwrap_or_default() {
                for head in derived_predicates(rules[index]) {
                    if makers
                        .get_mut(&head)
                        .is_some_and(|indices| indices.swap_remove(&index) && indices.is_empty())
                    {
                        never_facts.insert(head);
                    }
                }
            }
        }
        never_facts
    }
}

/// Whether the head is one atom.
fn is_normal(rule: &Rule) -> bool {
    rule.single_head().is_some_and(|head| head.sign == Sign::Plain && !head.atoms().is_empty())
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::asp::syntax::parse_rules;

    /// Checks the names of the guessed predicates, and of those that never have facts.
    #[track_caller]
    fn check(program: &str, guessed: &str, never_facts: &str) {
        let rules = parse_rules(program);
        let domains = Domains::new(&rules.iter().collect_vec());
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
