//! Searches for a rewriting in Datalog: finds an interpolant, decodes it to rules, and has `verify` prove
//! them.
//!
//! Besides the views, a rewriting may use the constants and the comparisons that the schema has.

use itertools::Itertools;

use super::schema::Schema;
use crate::answer::SchemaRefutation;
use crate::asp::decode::DatalogDecoder;
use crate::asp::encode::relation_of;
use crate::asp::program::Setting;
use crate::asp::semantics::Value;
use crate::asp::syntax::{self as asp, Predicate, Rule, predicates};
use crate::base::effort::{PROOFS_PER_ACCESS_INTERPOLANT, PROOFS_PER_JOIN_SEARCH};
use crate::base::{Budget, Name, Set};
use crate::engine::views::{
    Access, AccessKind, Mode, Negation, Preference, ProofLimits, RewritingProblem, SearchResult,
    find_access_interpolant, find_union_of_joins, numbered_variables, placeholders, to_terms,
};
use crate::logic::{Case, Definition, Formula, Symbol};

/// A query over a schema, with all that its rewritings may use.
pub(super) struct DatalogRewriter<'r> {
    pub(super) schema: Schema<'r>,
    pub(super) query: Predicate,
    /// The accesses to the views, then the computed ones.
    pub(super) accesses: Vec<Access>,
    /// The values that are written in the schema, and so are known without reading anything.
    pub(super) constants: Set<Value>,
    pub(super) setting: &'r Setting<'r>,
    /// How many candidates have been verified. Each defines its predicates under names of its own.
    pub(super) candidate_count: usize,
    /// The variables for the query's arguments.
    answers: Vec<Symbol>,
    /// The program's predicates, whose names an auxiliary predicate must avoid.
    taken: Set<Predicate>,
}

/// Rules for the query, with the proofs that they give just its answers.
pub(super) struct Rewriting {
    pub(super) rules: Vec<Rule>,
    pub(super) proofs: Vec<SchemaRefutation>,
}

impl Rewriting {
    pub(super) fn size(&self) -> usize {
        asp::symbol_count(&self.rules[..])
    }
}

impl<'r> DatalogRewriter<'r> {
    pub(super) fn new(
        schema: Schema<'r>,
        query: Predicate,
        accesses: Vec<Access>,
        taken: Set<Predicate>,
        setting: &'r Setting<'r>,
    ) -> Self {
        let constants = schema.constants();
        let answers = numbered_variables("#A", query.arity);
        let mut rewriter =
            Self { schema, query, accesses, constants, setting, candidate_count: 0, answers, taken };
        rewriter.add_computed_accesses();
        rewriter
    }

    /// Adds an access for each constant of the schema, and for each of its comparisons and their opposites.
    /// A comparison is tried on the values that its rule has it on: for `p(X), X < 3`, on those of `p`.
    ///
    /// An *access* is something that a rewriting may read. These ones let it write a constant or `X < 3`
    /// although no view supplies that.
    fn add_computed_accesses(&mut self) {
        let mut number = 0;
        let mut add = |case: Case, mode, meaning, preference| {
            let relation = Symbol::numbered("#test", number);
            number += 1;
            let arity = case.head.len();
            let definition = Definition { cases: vec![case], laws: Vec::new() };
            self.schema.theory.define(relation.clone(), arity, definition);
            let kind = AccessKind::Computed { meaning, preference };
            self.accesses.push(Access { relation, modes: vec![mode; arity], kind });
        };
        // A constant is a relation with one row, which can be read without any input.
        for constant in self.constants.iter().map(Value::to_logic) {
            let meaning = Formula::equal(&(&placeholders(1)[0]).into(), &constant);
            add(Case { head: vec![constant], body: Formula::TRUE }, Mode::Output, meaning, Preference::First);
        }
        // A conjunct without predicates is a comparison. All its variables are inputs.
        for conjuncts in self.schema.cases.iter().map(|case| case.body.parts()) {
            for comparison in conjuncts.iter().filter(|conjunct| conjunct.signed_predicates().is_empty()) {
                let variables = Vec::from_iter(comparison.free_variables());
                let binders = variables.iter().filter_map(|variable| find_binder(conjuncts, variable));
                let range = Formula::and(binders.unique().cloned());
                for (test, preference) in
                    [(comparison.clone(), Preference::First), (!comparison.clone(), Preference::Second)]
                {
                    let meaning = test.substitute(&variables, &to_terms(&placeholders(variables.len())));
                    let case = Case { head: to_terms(&variables), body: Formula::and([range.clone(), test]) };
                    add(case, Mode::Input, meaning, preference);
                }
            }
        }
    }

    /// Returns a proved rewriting that reads none of the relations of the `omitted` accesses. Omitting some
    /// is how alternatives are found.
    ///
    /// A union of joins is sought first. Unless that is a single rule or `negation` is `Never`, an
    /// interpolant is sought too, and the shorter result wins.
    pub(super) fn rewrite(
        &mut self,
        omitted: &[usize],
        negation: Negation,
        limits: ProofLimits,
    ) -> SearchResult<Rewriting> {
        let is_usable =
            |access: &Access| omitted.iter().all(|&index| self.accesses[index].relation != access.relation);
        let usable = self.accesses.iter().positions(is_usable).collect_vec();
        let accesses = self.accesses.clone();
        let query = Formula::atom(relation_of(&self.query), to_terms(&self.answers));
        let problem = RewritingProblem {
            // A formula that follows from the query and implies it is equivalent to it.
            premise: query.clone(),
            conclusion: query,
            answers: self.answers.clone(),
            visible_answers: self.query.arity,
            context: &Formula::TRUE,
            accesses: &accesses,
            usable: &usable,
            negation,
            limits,
        };
        let outcome = self.setting.budget.share(limits.steps_for(PROOFS_PER_JOIN_SEARCH), |turn| {
            let Some(formula) = self.find_joins(&problem, turn)? else { return Ok(None) };
            self.decode_and_verify(&formula, limits, turn)
        })?;
        let by_joins = outcome.flatten();
        if negation == Negation::Never || by_joins.as_ref().is_some_and(|joins| joins.rules.len() == 1) {
            return Ok(by_joins);
        }
        let by_interpolant = self.rewrite_by_access_interpolant(&problem)?;
        Ok(by_joins.into_iter().chain(by_interpolant).min_by_key(Rewriting::size))
    }

    /// Returns the index of the first access to each relation that a rewriting reads, in ascending order.
    pub(super) fn accesses_of(&self, rewriting: &Rewriting) -> Vec<usize> {
        let index_of = |relation| self.accesses.iter().position(|access| access.relation == relation);
        predicates(&rewriting.rules[..]).iter().map(relation_of).filter_map(index_of).sorted().collect()
    }

    /// Solves the problem by a union of joins, and returns that as a formula.
    fn find_joins(&mut self, problem: &RewritingProblem, budget: &Budget) -> SearchResult<Formula> {
        let Some(joins) = find_union_of_joins(problem, &mut self.schema.theory, budget)? else {
            return Ok(None);
        };
        let answers = to_terms(&self.answers);
        Ok(Some(Formula::or(joins.iter().map(|join| join.to_formula(&self.accesses, &answers)))))
    }

    /// Rewrites the query by an *access interpolant*: a formula, read off a proof, that reads the views only
    /// as their binding patterns allow. Unlike a union of joins, it can nest negations.
    ///
    /// It is then shortened, by putting true or false for each subformula while the result is still proved.
    fn rewrite_by_access_interpolant(&mut self, problem: &RewritingProblem) -> SearchResult<Rewriting> {
        let limits = problem.limits;
        let budget = self.setting.budget;
        let steps = limits.steps_for(PROOFS_PER_ACCESS_INTERPOLANT);
        let outcome = budget.share(steps, |turn| {
            // An answer may occur only under `∀` in the interpolant, which would make its rule unsafe. So the
            // answers are bound by a guard, which is any union of joins that the query implies.
            let implied =
                RewritingProblem { conclusion: Formula::TRUE, negation: Negation::Never, ..problem.clone() };
            let Some(guard) = self.find_joins(&implied, turn)? else { return Ok(None) };
            let constants = self.constants.iter().map(Value::to_logic).collect_vec();
            let interpolant = find_access_interpolant(problem, &constants, &mut self.schema.theory, turn)?;
            Ok(interpolant.map(|interpolant| Formula::and([interpolant, guard]).with_distinct_variables()))
        })?;
        let Some(mut formula) = outcome.flatten() else { return Ok(None) };
        let mut best = self.decode_and_verify(&formula, limits, budget)?;
        budget.share(steps.saturating_mul(4), |turn| {
            // Each shorter candidate gets only an eighth of the steps for its proof.
            let low_limits = ProofLimits { steps: limits.steps / 8, ..limits };
            // Subformulas are tried from the last, so a replacement renumbers none that is still to be tried.
            for index in (1..count_subformulas(&formula)).rev() {
                for truth in [Formula::TRUE, Formula::FALSE] {
                    let shorter = replace_subformula(&formula, &mut Some(index), &truth);
                    if shorter.size() < formula.size()
                        && let Some(rewriting) = self.decode_and_verify(&shorter, low_limits, turn)?
                        && best.as_ref().is_none_or(|best| rewriting.size() <= best.size())
                    {
                        formula = shorter;
                        best = Some(rewriting);
                        break;
                    }
                }
            }
            Ok(())
        })?;
        Ok(best)
    }

    /// Returns the rules for a formula, if they are proved to be a rewriting of the query.
    fn decode_and_verify(
        &mut self,
        formula: &Formula,
        limits: ProofLimits,
        budget: &Budget,
    ) -> SearchResult<Rewriting> {
        // Decoding is charged by the size of the formula.
        budget.spend(100 * formula.size())?;
        let decoder = DatalogDecoder {
            can_read: &|relation, is_bound| self.can_read(relation, is_bound),
            column: &|relation, position| self.column_name(relation, position),
            helper: &|number| self.auxiliary_name(number),
        };
        match decoder.rules(&relation_of(&self.query), &self.answers, formula) {
            Some(rules) => self.verify(rules, limits, budget),
            None => Ok(None),
        }
    }

    /// Returns the name of the auxiliary predicate with this number, counted from 1. For the query `q`, the
    /// names are those of `q_unless`, `q_unless2`, … that the program does not have.
    fn auxiliary_name(&self, number: usize) -> Name {
        let stem = format!("{}_unless", self.query.name);
        let names = [stem.clone()].into_iter().chain((2..).map(|suffix| format!("{stem}{suffix}")));
        let mut unused = names.filter(|name| self.taken.iter().all(|predicate| predicate.name != *name));
        unused.nth(number - 1).unwrap_or_default().into()
    }

    /// Returns the first variable that the schema has at this position of a relation, preferably in a head.
    fn column_name(&self, relation: &Symbol, position: usize) -> Option<Name> {
        let heads = self.schema.definitions.iter().filter_map(|item| item.rule.single_head());
        let bodies = self.schema.rules().flat_map(|rule| &rule.body).filter_map(asp::Conjunct::literal);
        for atom in heads.chain(bodies).flat_map(asp::Literal::atoms) {
            if relation_of(&atom.predicate()) == *relation
                && let asp::Term::Variable(name, _) = &atom.arguments[position]
            {
                return Some(name.clone());
            }
        }
        None
    }
}

/// Returns the first of the conjuncts that is a positive atom and has the variable.
fn find_binder<'f>(conjuncts: &'f [Formula], variable: &Symbol) -> Option<&'f Formula> {
    conjuncts.iter().find(|conjunct| {
        matches!(conjunct, Formula::Literal(literal) if literal.positive && literal.free_predicate().is_some())
            && conjunct.mentions(variable)
    })
}

/// Counts the subformulas, including the formula itself.
fn count_subformulas(formula: &Formula) -> usize {
    1 + formula.parts().iter().map(count_subformulas).sum::<usize>()
}

/// Replaces one subformula. `to_skip` counts down the subformulas that come before it in preorder, and is
/// `None` once it has been replaced.
fn replace_subformula(formula: &Formula, to_skip: &mut Option<usize>, replacement: &Formula) -> Formula {
    let Some(count) = *to_skip else { return formula.clone() };
    *to_skip = count.checked_sub(1);
    let parts =
        formula.parts().iter().map(|part| replace_subformula(part, to_skip, replacement)).collect_vec();
    match formula {
        _ if count == 0 => replacement.clone(),
        Formula::Literal(_) => formula.clone(),
        Formula::And(_) => Formula::and(parts),
        Formula::Or(_) => Formula::or(parts),
        Formula::Quantified(quantifier, variables, _) => {
            Formula::quantified(*quantifier, variables.clone(), Formula::and(parts))
        }
    }
}
