//! What rules without recursion make of a database.

use super::facts::{Interpretation, World};
use super::schema::Schema;
use super::value::Fact;
use super::witness::Judge;
use crate::asp::syntax::Rule;
use crate::base::Set;
use crate::logic::Unjudged;

impl Judge<'_> {
    /// The facts and all that follows, or none if they break a constraint. A rule must come after those for its body.
    pub(crate) fn completed<'r>(
        self,
        facts: &[Fact],
        rules: impl Iterator<Item = &'r Rule>,
    ) -> Result<Option<Set<Fact>>, Unjudged> {
        let mut model: Interpretation = facts.iter().map(|fact| (fact.clone(), World::Here)).collect();
        for rule in rules {
            let (head, mut violations) = (rule.single_head().and_then(|own| own.atoms().first()), Vec::new());
            self.instances(&model, &Schema::new(rule), |instance, binding| {
                violations.extend(
                    (!instance.holds(&model, World::There)).then(|| head.map(|atom| binding.fact(atom))),
                );
            })?;
            for derived in violations {
                let Some(fact) = derived else { return Ok(None) };
                model.there.insert(fact?);
            }
        }
        Ok(Some(model.there().cloned().collect()))
    }
}
