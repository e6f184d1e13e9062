//! The "no" of `synth`: two models that the allowed predicates cannot tell apart, and a rule that does.

use std::borrow::Cow;

use itertools::Itertools;

use super::vocabulary::Permissions;
use crate::answer::{Answer, Model, Verdict, Witness};
use crate::asp::encode::Constants;
use crate::asp::program::{Item, Place, assignment};
use crate::asp::semantics::{Fact, Interpretation, Lookalikes, World, derived_predicates};
use crate::asp::syntax::{Predicate, Rule, predicates};
use crate::asp::witness::{Hint, Placeholder, indistinguishable};
use crate::base::{Budget, Exhausted};

pub(super) struct Refuter<'r> {
    pub(super) background: &'r [&'r Item<'r>],
    pub(super) program: &'r [&'r Item<'r>],
    pub(super) vocabulary: &'r Permissions,
    pub(super) constants: &'r Constants,
    pub(super) placeholders: Vec<Placeholder>,
}

impl Refuter<'_> {
    /// A "no" that blames the statement, if a search of this width finds one.
    pub(super) fn refute(
        &self,
        blamed: Place,
        hint: &Hint,
        width: usize,
        budget: &Budget,
    ) -> Result<Option<Answer>, Exhausted> {
        let [background, program] = [self.background, self.program].map(|items| {
            let proper = items.iter().filter(|item| item.rule.directive_kind().is_none());
            proper.map(|item| (*item, self.constants.substitute(&item.rule))).collect_vec()
        });
        let [given, rules] = [&background, &program]
            .map(|items: &Vec<(_, Cow<Rule>)>| items.iter().map(|(_, rule)| &**rule).collect_vec());
        let visibility = |predicate: &Predicate| self.vocabulary.visibility(predicate);
        for (suspect, (item, _)) in program.iter().enumerate() {
            if item.place.identity() == blamed.identity()
                && let Some(found) = indistinguishable(
                    &given,
                    &rules,
                    suspect,
                    &visibility,
                    &self.placeholders,
                    hint,
                    width,
                    budget,
                )?
            {
                return Ok(Some(self.describe(&found, item)));
            }
        }
        Ok(None)
    }

    /// Whoever gives just the rules that derive a hidden predicate mostly means them as its definition.
    fn advice(&self, hidden: &Predicate) -> Option<String> {
        let is_derived = self.background.iter().any(|own| derived_predicates(&own.rule).contains(hidden));
        let is_read = self.background.iter().any(|own| predicates(&own.rule.body[..]).contains(hidden));
        (is_derived && !is_read).then(|| {
            format!(
                "The background derives `{hidden}`, but other rules could too. If none will, put its rules in the \
                 program and use `forget --predicates={hidden}`."
            )
        })
    }

    fn describe(&self, found: &Lookalikes, blamed: &Item) -> Answer {
        let (one, other) = (&found.satisfying, &found.falsifying);
        let differs = |fact: &&Fact| {
            [World::Here, World::There]
                .iter()
                .any(|world| one.holds(fact, *world) != other.holds(fact, *world))
        };
        let culprits =
            one.there().chain(other.there()).filter(differs).map(Fact::predicate).unique().collect_vec();
        let (hidden, flagged): (Vec<_>, Vec<_>) =
            culprits.iter().partition(|predicate| self.vocabulary.hides(predicate));
        let why = match hidden[..] {
            [] => format!("it needs `{}` where a flag forbids it", flagged.iter().format("`, `")),
            _ => format!("the allowed predicates do not settle `{}`", hidden.iter().format("`, `")),
        };
        let witness = Witness::Lookalikes {
            constants: found.constants.iter().map(|(name, value)| format!("{name} = {value}")).collect(),
            satisfying: model(one),
            falsifying: model(other),
        };
        let remark = format!("{blamed}\n  cannot be expressed{}: {why}", assignment(&found.instance));
        let remarks = [remark].into_iter().chain(hidden.iter().find_map(|own| self.advice(own))).collect();
        Answer { remarks, ..Verdict::No(witness).into() }
    }
}

fn model(interpretation: &Interpretation) -> Model {
    Model {
        here: interpretation.here().sorted().map(Fact::to_string).collect(),
        there: interpretation.there().sorted().map(Fact::to_string).collect(),
    }
}
