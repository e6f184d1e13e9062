//! `eliminate`, `circumscribe` and `abduce`: each states a second-order formula, and has it made first-order.
//!
//! Circumscription is McCarthy's. The weakest sufficient condition of `abduce` is Lin's, in the second-order
//! form of Doherty, Łukaszewicz and Szałas.
//!
//! Trusted: the result is equivalent to the second-order formula that is stated here.

use itertools::Itertools;

use super::eliminator::{
    TheoryEliminator, copy, fixpoint_definitions, relation, sentence, statement_text, too_large,
};
use crate::answer::{Answer, PredicateName, Stop, Verdict};
use crate::base::effort::RESULT_SHORTENING_STEPS;
use crate::base::{Diagnostic, Map, Name};
use crate::engine::eliminate::{Elimination, MAX_ELIMINATION_LITERALS, Relation, with_parameters};
use crate::engine::shorten::shorten_sentence;
use crate::fol::encode;
use crate::fol::syntax::Role;
use crate::fol::theory::LocatedStatement;
use crate::logic::Formula;

/// Replaces each statement that quantifies predicates by a first-order one. The quantifiers go from the
/// inside out.
pub(crate) fn eliminate(eliminator: &TheoryEliminator) -> Result<Answer, Stop> {
    // A predicate whose name starts with a capital is a quantified one.
    eliminator.ensure_no_fixpoint_has(|relation| relation.symbol.name.starts_with(char::is_uppercase))?;
    let mut replacements = Map::default();
    let mut explanation = Vec::new();
    for (index, located) in eliminator.theory.statements.iter().enumerate() {
        if located.statement.formula.is_second_order() {
            replacements.insert(index, first_order_text(eliminator, located, &mut explanation)?);
        }
    }
    let text = eliminator.theory.replace_statements(|index| replacements.get(&index).cloned());
    Ok(Answer { explanation, ..Verdict::Yes(Some(text)).into() })
}

/// Writes a first-order equivalent of one statement, after the definitions of the fixpoints that it needs.
fn first_order_text(
    eliminator: &TheoryEliminator,
    located: &LocatedStatement,
    explanation: &mut Vec<String>,
) -> Result<String, Stop> {
    let statement = &located.statement;
    let mut fixpoints = Vec::new();
    // The encoder's callback cannot fail, so the first failure is kept here until the encoder returns.
    let mut outcome = Ok(());
    let mut eliminate_quantifier = |names: &[Name], body: Formula| {
        let relations = Relation::all_in(&body)
            .into_iter()
            .filter(|relation| names.contains(&relation.symbol.name))
            .collect_vec();
        // Elimination needs a sentence, so new constants stand for the free variables meanwhile.
        with_parameters(&body, |sentence| {
            let elimination = eliminator.eliminate(sentence.conjuncts(), &relations);
            if outcome.is_ok() {
                outcome = eliminator.ensure_complete(&elimination, |_| Some(located));
            }
            explanation.extend_from_slice(&elimination.explanation);
            fixpoints.extend_from_slice(&elimination.fixpoints);
            elimination.sentence_from(0)
        })
    };
    let result =
        encode::equivalent_sentence(&statement.formula, MAX_ELIMINATION_LITERALS, &mut eliminate_quantifier)
            .ok_or_else(|| too_large(located))?;
    outcome?;
    // A fixpoint's definition stands outside the scope of the statement's quantifiers.
    let mut used = fixpoints.iter().flat_map(|fixpoint| fixpoint.definition[1].signed_predicates());
    if used.any(|(symbol, _)| symbol.name.starts_with(char::is_uppercase) && symbol.is_plain()) {
        let message = format!("{located} needs a fixpoint that depends on a quantified predicate");
        return Err(Stop::unsupported(message).about(located));
    }
    let result = shorten_sentence(&result, &[], &eliminator.budget.turn(RESULT_SHORTENING_STEPS));
    Ok(fixpoint_definitions(&fixpoints, &result) + &statement_text(&statement.name, statement.role, &result))
}

/// Adds to the theory that no model of it has smaller extensions of the predicates to `minimize`.
///
/// The models that are compared agree on all predicates but those and the ones to `vary`.
pub(crate) fn circumscribe(
    eliminator: &TheoryEliminator,
    minimize: &[PredicateName],
    vary: &[PredicateName],
) -> Result<Answer, Stop> {
    let minimised = eliminator.resolve("--minimize", minimize)?;
    let varied = eliminator.resolve("--vary", vary)?;
    if let Some((name, _)) = minimised.intersection(&varied).next() {
        return Err(Diagnostic::error(format!("`{name}` is both minimised and varied")).into());
    }
    let changeable = minimised.union(&varied).map(relation).collect_vec();
    eliminator.ensure_no_fixpoint_has(|relation| changeable.contains(relation))?;
    let (_, axioms) = eliminator.theory.conjectures_and_axioms();
    let theory: Vec<Formula> = axioms.iter().copied().map(sentence).try_collect()?;

    // The inputs say that copies of the changeable predicates give a strictly smaller model.
    let mut inputs = theory.clone();
    let mut copied_axioms = Vec::new();
    for (axiom, sentence) in axioms.into_iter().zip(&theory) {
        if changeable.iter().any(|relation| relation.occurs_in(sentence)) {
            copied_axioms.push(axiom);
            inputs.push(
                changeable.iter().fold(sentence.clone(), |sentence, relation| {
                    relation.rename_in(&sentence, &copy(relation))
                }),
            );
        }
    }
    let minimised = minimised.iter().map(relation).collect_vec();
    inputs.extend(minimised.iter().map(|relation| copy(relation).inclusion_in(relation)));
    inputs.push(!Formula::and(minimised.iter().map(|relation| relation.inclusion_in(&copy(relation)))));

    // Eliminate the copies. A failure is blamed on a copied axiom, whose inputs follow those of the theory.
    let elimination = eliminator.eliminate(inputs, &changeable.iter().map(copy).collect_vec());
    eliminator.ensure_complete(&elimination, |input| {
        copied_axioms.get(input.checked_sub(theory.len())?).copied()
    })?;
    // The negation says that there is no smaller model. It is appended to the theory's text.
    let minimality = negated_result(eliminator, &elimination, &theory);
    let mut added = fixpoint_definitions(&elimination.fixpoints, &minimality);
    for conjunct in minimality.conjuncts() {
        added += &statement_text(&eliminator.fresh_name("minimal"), Role::Axiom, &conjunct);
    }
    let source = &eliminator.theory.source;
    let gap = if source.text.is_empty() || source.text.ends_with('\n') { "" } else { source.line_end() };
    let text = format!("{}{gap}{}", source.text, added.replace('\n', source.line_end()));
    Ok(Answer { explanation: elimination.explanation, ..Verdict::Yes(Some(text)).into() })
}

/// Returns the weakest condition on the predicates in `using` under which the axioms imply the conjecture.
///
/// That is `¬∃ others (axioms ∧ ¬conjecture)`, where `others` are all the other predicates.
pub(crate) fn abduce(eliminator: &TheoryEliminator, using: &[PredicateName]) -> Result<Answer, Stop> {
    let allowed = eliminator.resolve("--using", using)?;
    let others =
        eliminator.predicates().filter(|predicate| !allowed.contains(*predicate)).map(relation).collect_vec();
    // The condition negates the axioms, so it would be too strong even if a fixpoint's definition stayed.
    eliminator.ensure_no_fixpoint_has(|_| true)?;
    // State `axioms ∧ ¬conjecture`. `origins` has the statement to blame for each input.
    let (conjectures, mut origins) = eliminator.theory.conjectures_and_axioms();
    let mut inputs: Vec<Formula> = origins.iter().copied().map(sentence).try_collect()?;
    if let Some(first) = conjectures.first() {
        let conjectures: Vec<Formula> = conjectures.iter().copied().map(sentence).try_collect()?;
        inputs.push(!Formula::and(conjectures));
        origins.push(first);
    }
    let elimination = eliminator.eliminate(inputs, &others);
    eliminator.ensure_complete(&elimination, |input| origins.get(input).copied())?;
    // `&[]` is the context: nothing is assumed while the condition is shortened.
    let condition = negated_result(eliminator, &elimination, &[]);
    let mut remarks = Vec::new();
    if condition == Formula::TRUE {
        remarks.push("The conjecture follows without any condition.".into());
    } else if condition == Formula::FALSE {
        remarks.push("No consistent condition on these predicates is enough.".into());
    }
    let text = fixpoint_definitions(&elimination.fixpoints, &condition)
        + &statement_text(&eliminator.fresh_name("condition"), Role::Axiom, &condition);
    Ok(Answer { explanation: elimination.explanation, remarks, ..Verdict::Yes(Some(text)).into() })
}

/// Returns the negation of an elimination's result, shortened under `context`.
///
/// The sentences of `context` are the elimination's first inputs, and are no part of the result.
fn negated_result(eliminator: &TheoryEliminator, elimination: &Elimination, context: &[Formula]) -> Formula {
    shorten_sentence(
        &!elimination.sentence_from(context.len()),
        context,
        &eliminator.budget.turn(RESULT_SHORTENING_STEPS),
    )
}
