//! The no of `synth`: two models that the allowed predicates cannot tell apart, although a rule does.
//!
//! Without a background, `a :- p.` cannot be said without `p`: the models `{}` and `{p}` agree on `a`, and
//! only the second violates the rule.

use itertools::Itertools;

use super::replacement::Replacement;
use super::vocabulary::AllowedPredicates;
use crate::answer::{Answer, Model, Verdict, Witness};
use crate::asp::encode::Constants;
use crate::asp::program::{Item, format_assignment};
use crate::asp::semantics::{Fact, IndistinguishableModels, Interpretation, World, derived_predicates};
use crate::asp::syntax::{Predicate, predicates};
use crate::asp::witness::{GuessOptions, Placeholder, find_indistinguishable_models};
use crate::base::{Budget, Exhausted};

/// The rules of the base part and their constants as declared, in which counterexamples are sought.
pub(super) struct CounterexampleSearch<'s> {
    pub(super) background: &'s [&'s Item<'s>],
    pub(super) program: &'s [&'s Item<'s>],
    pub(super) allowed: &'s AllowedPredicates,
    pub(super) constants: &'s Constants,
    pub(super) placeholders: Vec<Placeholder>,
}

impl CounterexampleSearch<'_> {
    /// Returns a no that blames the statement of `replacement`, if this round of the search finds one.
    ///
    /// The witness is two models that the allowed predicates cannot tell apart, of which one satisfies the
    /// program and the other violates that statement. No rules over those predicates could separate them.
    pub(super) fn refute(
        &self,
        replacement: &Replacement,
        round: usize,
        budget: &Budget,
    ) -> Result<Option<Answer>, Exhausted> {
        // Directives are left out, and fixed constants are replaced by their values.
        let items = [self.background, self.program]
            .map(|items| items.iter().filter(|item| item.rule.directive_kind().is_none()));
        let substituted =
            items.clone().map(|items| items.map(|item| self.constants.substitute(&item.rule)).collect_vec());
        let [background, program] =
            &substituted.each_ref().map(|rules| rules.iter().map(AsRef::as_ref).collect_vec());
        let visibility = &|predicate: &Predicate| self.allowed.visibility(predicate);
        let options = GuessOptions { placeholders: &self.placeholders, hint: &replacement.hint, round };
        let [_, program_items] = items;
        // A statement with pools has several rules, and any of them may be the one that is violated.
        for (index, item) in program_items.enumerate() {
            if item.place.identity() == replacement.item.place.identity()
                && let Some(models) =
                    find_indistinguishable_models(background, program, index, visibility, options, budget)?
            {
                return Ok(Some(self.answer(&models, item)));
            }
        }
        Ok(None)
    }

    /// Returns the no for two models, with remarks that name the rule and the predicates on which they
    /// differ.
    fn answer(&self, models: &IndistinguishableModels, blamed: &Item) -> Answer {
        let IndistinguishableModels { constants, satisfying, falsifying, instance } = models;
        // A model has two worlds: *here* has the derived atoms, and *there* also the assumed ones.
        let differs = |fact: &&Fact| {
            [World::Here, World::There]
                .iter()
                .any(|&world| satisfying.holds(fact, world) != falsifying.holds(fact, world))
        };
        let differing =
            satisfying.there().chain(falsifying.there()).filter(differs).map(Fact::predicate).unique();
        let (hidden, restricted): (Vec<_>, _) =
            differing.partition(|predicate| self.allowed.hides(predicate));
        let why = if hidden.is_empty() {
            format!("it needs `{}` where a flag forbids it", restricted.iter().format("`, `"))
        } else {
            format!("the allowed predicates do not settle `{}`", hidden.iter().format("`, `"))
        };
        let mut remarks =
            vec![format!("{blamed}\n  cannot be expressed{}: {why}", format_assignment(instance))];
        if let Some(defined) = hidden.iter().find(|predicate| self.looks_defined(predicate)) {
            remarks.push(format!(
                "The background derives `{defined}`, but other rules could too. If none will, put its \
                 rules in the program and use `forget --predicates={defined}`."
            ));
        }
        let witness = Witness::Lookalikes {
            constants: constants.iter().map(|(name, value)| format!("{name} = {value}")).collect(),
            satisfying: print_model(satisfying),
            falsifying: print_model(falsifying),
        };
        Answer { remarks, ..Verdict::No(witness).into() }
    }

    /// Whether the background derives the predicate and never reads it. A user mostly means that as a
    /// definition.
    fn looks_defined(&self, predicate: &Predicate) -> bool {
        self.background.iter().any(|item| derived_predicates(&item.rule).contains(predicate))
            && !self.background.iter().any(|item| predicates(&item.rule.body[..]).contains(predicate))
    }
}

fn print_model(interpretation: &Interpretation) -> Model {
    Model {
        here: interpretation.here().sorted().map(Fact::to_string).collect(),
        there: interpretation.there().sorted().map(Fact::to_string).collect(),
    }
}
