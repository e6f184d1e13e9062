//! Proves that some rules are a rewriting: they are safe, read only the views and obey their binding
//! patterns, and give the query's answers.
//!
//! The rules are encoded again as they stand, so it does not matter how they were found.
//!
//! Trusted: every "yes" of `rewrite` on Datalog rests on these checks.

use super::rewriter::{DatalogRewriter, Rewriting};
use crate::answer::SchemaRefutation;
use crate::asp::encode::{encode_datalog_rule, relation_of};
use crate::asp::semantics::derived_predicates;
use crate::asp::syntax::{Rule, Sign, Term, has_term, is_safe, variables};
use crate::base::{Budget, Map, Set};
use crate::engine::views::{Mode, ProofLimits, SearchResult, relations_in, skolem_constants};
use crate::logic::{Definition, Formula, Predicate, Symbol};

impl DatalogRewriter<'_> {
    /// Returns the rules as a rewriting, if they are safe and are proved to have just the query's answers.
    pub(super) fn verify(
        &mut self,
        rules: Vec<Rule>,
        limits: ProofLimits,
        budget: &Budget,
    ) -> SearchResult<Rewriting> {
        if !rules.iter().all(|rule| is_safe(rule) && self.obeys_binding_patterns(rule)) {
            return Ok(None);
        }
        let Some(candidate) = self.define_candidate(&rules) else { return Ok(None) };
        // Prove both inclusions for one arbitrary tuple, made of new constants.
        let tuple = skolem_constants("c", self.query.arity);
        let query = Formula::atom(relation_of(&self.query), tuple.clone());
        let candidate = Formula::atom(candidate, tuple);
        let mut proofs = Vec::new();
        for (caption, sentences) in [
            ("Each answer of the rewriting is one of the query", vec![candidate.clone(), !query.clone()]),
            ("Each answer of the query is one of the rewriting", vec![query, !candidate]),
        ] {
            match SchemaRefutation::find(caption, sentences, limits, &mut self.schema.theory, budget)? {
                Some(proof) => proofs.push(proof),
                None => return Ok(None),
            }
        }
        Ok(Some(Rewriting { rules, proofs }))
    }

    /// Returns whether each atom of the body can be read once the positive atoms to its left have been.
    ///
    /// With the pattern `io` for `v`, the body `d(X), v(X,Y)` obeys, and `v(X,Y), d(X)` does not.
    fn obeys_binding_patterns(&self, rule: &Rule) -> bool {
        let mut bound = Set::default();
        for conjunct in &rule.body {
            let Some(literal) = conjunct.literal() else { return false };
            for atom in literal.atoms() {
                let is_known = |term: &Term| {
                    !has_term(term, Term::is_anonymous_variable) && variables(term).is_subset(&bound)
                };
                let is_bound: Vec<_> = atom.arguments.iter().map(is_known).collect();
                if !self.can_read(&relation_of(&atom.predicate()), &is_bound) {
                    return false;
                }
                if literal.sign == Sign::Plain {
                    bound.extend(variables(literal));
                }
            }
        }
        true
    }

    /// Returns whether some binding pattern of a view has only bound arguments as its inputs.
    /// A relation that is not a view has no pattern to obey.
    pub(super) fn can_read(&self, relation: &Symbol, is_bound: &[bool]) -> bool {
        let mut accesses = self.accesses.iter().filter(|access| access.relation == *relation).peekable();
        let is_served = |(mode, is_bound): (&Mode, &bool)| *is_bound || *mode != Mode::Input;
        accesses.peek().is_none() || accesses.any(|access| access.modes.iter().zip(is_bound).all(is_served))
    }

    /// Adds the predicates of the rules to the theory under new names, and returns that of the query.
    /// Returns `None` if a rule reads anything but the views and the predicates whose rules come later.
    ///
    /// The new names, such as `q′1`, keep the candidate's `q` apart from the schema's, so that the two can be
    /// proved equivalent.
    fn define_candidate(&mut self, rules: &[Rule]) -> Option<Symbol> {
        self.candidate_count += 1;
        let mut definitions = Map::from_iter([(self.query.clone(), Definition::default())]);
        for rule in rules {
            let head = derived_predicates(rule).first()?.clone();
            // `u32::MAX` numbers the rule's variables apart from those of the schema's rules.
            definitions.entry(head).or_default().cases.push(encode_datalog_rule(rule, u32::MAX).ok()?);
        }
        let rename = |relation: &Symbol| {
            Symbol::tagged(format!("{}′{}", relation.name, self.candidate_count), relation.tag)
        };
        let is_view = |relation: &Symbol| self.accesses.iter().any(|access| access.relation == *relation);
        let mut defined = Set::default();
        // Define the predicates from the last to the first, so the query comes last.
        while let Some((predicate, mut definition)) = definitions.pop() {
            for case in &mut definition.cases {
                if !relations_in(&case.body).all(|relation| defined.contains(&relation) || is_view(&relation))
                {
                    return None;
                }
                case.body = case.body.map_literals(&mut |literal| {
                    let mut literal = literal.clone();
                    if let Predicate::Free(relation) = &mut literal.atom.predicate
                        && defined.contains(relation)
                    {
                        *relation = rename(relation);
                    }
                    Formula::Literal(literal)
                });
            }
            let relation = relation_of(&predicate);
            self.schema.theory.define(rename(&relation), predicate.arity, definition);
            defined.insert(relation);
        }
        defined.last().map(rename)
    }
}
