//! One search for a rewriting: an interpolant, its rules, and the proof that they give the query.

use itertools::Itertools;

use super::accesses;
use super::schema::{Schema, variables};
use crate::answer::Claim;
use crate::asp::decode::Datalog;
use crate::asp::encode::{case_of, relation_of};
use crate::asp::program::Setting;
use crate::asp::semantics::{Value, derived_predicates};
use crate::asp::syntax as asp;
use crate::asp::syntax::{Predicate, Rule, is_safe, predicates};
use crate::base::{Budget, Exhausted, Map, Name, Set};
use crate::engine::views::{
    Access, Effort, Goal, Join, Mode, Negation, constants, interpolant, union_of_joins,
};
use crate::logic::Tag;
use crate::logic::{Definition, Formula, Literal, Symbol};

/// A whole search may take as many steps as so many proofs that fail.
const PROOFS_FOR_A_SEARCH: u64 = 200;
const PROOFS_FOR_A_WALK: u64 = 20;

pub(super) struct Job<'j> {
    pub(super) schema: Schema<'j>,
    pub(super) query: Predicate,
    /// The stored ones first.
    pub(super) accesses: Vec<Access>,
    pub(super) constants: Set<Value>,
    pub(super) setting: &'j Setting<'j>,
    answers: Vec<Symbol>,
    taken: Set<Predicate>,
    /// How many results have been unfolded, each under names of its own.
    checks: usize,
}

pub(super) struct Rewriting {
    pub(super) rules: Vec<Rule>,
    pub(super) claims: Vec<Claim>,
}

type Found<T> = Result<Option<T>, Exhausted>;

impl Rewriting {
    pub(super) fn text(&self) -> String {
        self.rules.iter().map(|rule| format!("{rule}\n")).collect()
    }

    pub(super) fn size(&self) -> usize {
        asp::size(&self.rules[..])
    }
}

impl<'j> Job<'j> {
    pub(super) fn new(
        mut schema: Schema<'j>,
        query: Predicate,
        mut accesses: Vec<Access>,
        taken: Set<Predicate>,
        setting: &'j Setting<'j>,
    ) -> Self {
        let (constants, answers) = (
            schema.constants(),
            (0..query.arity as u32).map(|place| Symbol::numbered("#A", place)).collect(),
        );
        accesses.extend(accesses::computed(&mut schema, &constants));
        Job { schema, query, accesses, constants, setting, answers, taken, checks: 0 }
    }

    /// A rewriting that reads none of the relations of these accesses.
    pub(super) fn rewriting(
        &mut self,
        omitted: &[usize],
        negation: Negation,
        effort: Effort,
    ) -> Found<Rewriting> {
        let is_kept =
            |own: &Access| omitted.iter().all(|other| self.accesses[*other].relation != own.relation);
        let (usable, budget) = (self.accesses.iter().positions(is_kept).collect_vec(), self.setting.budget);
        let joined = budget.share(effort.steps.saturating_mul(PROOFS_FOR_A_SEARCH), |turn| {
            let Some(formula) = self.joins(&usable, self.asked(), negation, effort, turn)? else {
                return Ok(None);
            };
            self.checked(&formula, effort, turn)
        })?;
        let joined = joined.flatten();
        if negation == Negation::Never || joined.as_ref().is_some_and(|own| own.rules.len() == 1) {
            return Ok(joined);
        }
        Ok(joined.into_iter().chain(self.walked(&usable, effort)?).min_by_key(Rewriting::size))
    }

    /// The first access to each relation that a rewriting reads.
    pub(super) fn accesses_of(&self, rewriting: &Rewriting) -> Vec<usize> {
        let access =
            |own: &Predicate| self.accesses.iter().position(|access| access.relation == relation_of(own));
        predicates(&rewriting.rules[..]).iter().filter_map(access).sorted().collect()
    }

    fn asked(&self) -> Formula {
        Formula::atom(relation_of(&self.query), variables(&self.answers))
    }

    fn goal<'g>(&self, accesses: &'g [Access], usable: &'g [usize], effort: Effort) -> Goal<'g> {
        let (premise, answers, context) = (self.asked(), self.answers.clone(), const { &Formula::TRUE });
        Goal {
            conclusion: premise.clone(),
            premise,
            shown: answers.len(),
            answers,
            context,
            accesses,
            usable,
            negation: Negation::Never,
            effort,
        }
    }

    fn joins(
        &mut self,
        usable: &[usize],
        conclusion: Formula,
        negation: Negation,
        effort: Effort,
        budget: &Budget,
    ) -> Found<Formula> {
        let goal = Goal { conclusion, negation, ..self.goal(&self.accesses, usable, effort) };
        let formula = |join: &Join| join.formula(&self.accesses, &variables(&self.answers));
        Ok(union_of_joins(&goal, &mut self.schema.knowledge, budget)?
            .map(|joins| Formula::or(joins.iter().map(formula))))
    }

    /// An answer may occur only under `∀` in the interpolant, so joins that the query implies guard it.
    fn walked(&mut self, usable: &[usize], effort: Effort) -> Found<Rewriting> {
        let (steps, budget) = (effort.steps.saturating_mul(PROOFS_FOR_A_WALK), self.setting.budget);
        let found = budget.share(steps, |turn| {
            let Some(guard) = self.joins(usable, Formula::TRUE, Negation::Never, effort, turn)? else {
                return Ok(None);
            };
            let (goal, given) = (
                self.goal(&self.accesses, usable, effort),
                self.constants.iter().map(Value::to_logic).collect_vec(),
            );
            Ok(interpolant(&goal, &given, &mut self.schema.knowledge, turn)?
                .map(|own| Formula::and([own, guard]).with_distinct_variables()))
        })?;
        let Some(mut formula) = found.flatten() else { return Ok(None) };
        let mut best = self.checked(&formula, effort, budget)?;
        // The parts go from the last, so that a drop moves none that is still to be tried.
        budget.share(steps.saturating_mul(4), |turn| {
            let light = Effort { steps: effort.steps / 8, ..effort };
            for part in (1..parts(&formula)).rev() {
                for truth in [true, false] {
                    let shorter = replaced(&formula, &mut Some(part), truth);
                    if shorter.size() < formula.size()
                        && let Some(found) = self.checked(&shorter, light, turn)?
                        && best.as_ref().is_none_or(|best| found.size() <= best.size())
                    {
                        (formula, best) = (shorter, Some(found));
                        break;
                    }
                }
            }
            Ok(())
        })?;
        Ok(best)
    }

    /// The rules for a formula, if they are safe and the query is proved to be what they unfold to.
    fn checked(&mut self, formula: &Formula, effort: Effort, budget: &Budget) -> Found<Rewriting> {
        budget.spend(100 * formula.size())?;
        let Some(rules) = self.decoded(formula).filter(|rules| rules.iter().all(is_safe)) else {
            return Ok(None);
        };
        let Some(result) = self.unfold(&rules) else { return Ok(None) };
        let [query, result] = [relation_of(&self.query), result]
            .map(|own| Formula::atom(own, constants("c", self.query.arity)));
        let mut claims = Vec::new();
        for (caption, sentences) in [
            ("Each answer of the rewriting is one of the query", vec![result.clone(), !query.clone()]),
            ("Each answer of the query is one of the rewriting", vec![query, !result]),
        ] {
            let Some(claim) = Claim::proved(caption, sentences, effort, &mut self.schema.knowledge, budget)?
            else {
                return Ok(None);
            };
            claims.push(claim);
        }
        Ok(Some(Rewriting { rules, claims }))
    }

    fn decoded(&self, formula: &Formula) -> Option<Vec<Rule>> {
        let can_read = |relation: &Symbol, known: &[bool]| {
            let mut patterns = self.accesses.iter().filter(|own| own.relation == *relation).peekable();
            patterns.peek().is_none()
                || patterns.any(|own| {
                    own.modes.iter().zip(known).all(|(mode, known)| *known || *mode != Mode::Input)
                })
        };
        let helper = |number: usize| {
            let names = (1..).map(|own| {
                Name::from(format!(
                    "{}_unless{}",
                    self.query.name,
                    if own > 1 { own.to_string() } else { String::new() }
                ))
            });
            names
                .filter(|name| self.taken.iter().all(|own| own.name != *name))
                .nth(number - 1)
                .unwrap_or_default()
        };
        let column = |relation: &Symbol, place| self.schema.column(relation, place);
        Datalog { can_read: &can_read, column: &column, helper: &helper }.rules(
            &relation_of(&self.query),
            &self.answers,
            formula,
        )
    }

    /// Defines the rules' predicates under new names, and gives the query's. They may read only what is listed.
    fn unfold(&mut self, rules: &[Rule]) -> Option<Symbol> {
        self.checks += 1;
        let mut definitions: Map<Symbol, Definition> =
            Map::from_iter([(relation_of(&self.query), Definition::default())]);
        for rule in rules {
            definitions
                .entry(relation_of(derived_predicates(rule).first()?))
                .or_default()
                .cases
                .push(case_of(rule, u32::MAX).ok()?);
        }
        let renamed = |own: &Symbol| Symbol::tagged(format!("{}′{}", own.name, self.checks), own.tag);
        let mut new = Set::default();
        while let Some((relation, mut definition)) = definitions.pop() {
            for case in &mut definition.cases {
                let is_readable = |own: &Symbol| {
                    new.contains(own) || self.accesses.iter().any(|access| access.relation == *own)
                };
                case.body.relations().iter().all(|(own, _)| is_readable(own)).then_some(())?;
                case.body = case.body.map_literals(&mut |own: &Literal| match own
                    .relation()
                    .filter(|own| new.contains(*own))
                {
                    Some(helper) => Formula::Literal(Literal {
                        positive: own.positive,
                        ..Literal::new(
                            crate::logic::Predicate::Free(renamed(helper)),
                            own.atom.arguments.clone(),
                        )
                    }),
                    None => Formula::Literal(own.clone()),
                });
            }
            let Tag::Arity(arity) = relation.tag else {
                unreachable!("a rule defines a relation of Datalog")
            };
            self.schema.knowledge.define(renamed(&relation), arity as usize, definition);
            new.insert(relation);
        }
        new.last().map(renamed)
    }
}

/// How many subformulas it has, with itself.
fn parts(formula: &Formula) -> usize {
    1 + formula.parts().iter().map(parts).sum::<usize>()
}

/// The formula with a truth value for the subformula that comes after so many others.
fn replaced(formula: &Formula, before: &mut Option<usize>, truth: bool) -> Formula {
    let Some(count) = *before else { return formula.clone() };
    *before = count.checked_sub(1);
    let parts = formula.parts().iter().map(|part| replaced(part, before, truth)).collect_vec();
    match formula {
        _ if count == 0 => Formula::truth(truth),
        Formula::Literal(_) => formula.clone(),
        Formula::And(_) => Formula::and(parts),
        Formula::Or(_) => Formula::or(parts),
        Formula::Quantified(quantifier, variables, _) => {
            Formula::quantified(*quantifier, variables.clone(), Formula::and(parts))
        }
    }
}
