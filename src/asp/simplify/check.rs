//! Checks the changes that a simplification has made, one after the other.
//!
//! A rule may be replaced if the program entails the new rule before the change, and the old rule after it.
//! A rule may go if the rules that stay entail it. Each change brings its proofs, so nothing is searched for
//! here, and it does not matter on which thread or in which earlier question they were found.
//!
//! Trusted: `simplify` and `forget` take the rules that come out of this check to be equivalent to those that
//! went in.

use std::sync::Arc;

use itertools::Itertools;

use super::draft::EditPolicy;
use super::editor::Change;
use crate::answer::Stop;
use crate::asp::encode::Constants;
use crate::asp::program::intrinsic_hazard;
use crate::asp::syntax::{Rule, is_safe};
use crate::base::Map;

/// The last version of each rule that has changed, by its number. It is `None` if the rule has gone.
pub(crate) type ChangedRules<'c> = Map<usize, Option<&'c Rule>>;

/// Makes the changes in the `log` to the `rules`, which they number by position. Fails at the first change
/// that is not allowed, or that its proofs do not justify.
pub(crate) fn check_changes<'c>(
    rules: &[(&'c Rule, EditPolicy)],
    log: &'c [Change],
    constants: &Constants,
) -> Result<ChangedRules<'c>, Stop> {
    let proved_under = log.iter().flat_map(|change| &change.proofs).map(|proof| proof.constants());
    if !proved_under.unique_by(|constants| Arc::as_ptr(constants)).all(|other| **other == *constants) {
        return Err(Stop::bug("a rule was shortened under other constants than the program's"));
    }
    // How often the program has each rule. Of two equal rules, one may be the reason to drop the other.
    let mut counts: Map<&Rule, usize> = Map::default();
    for (rule, _) in rules {
        *counts.entry(rule).or_default() += 1;
    }
    let mut changed = ChangedRules::default();
    for change in log {
        let is_entailed = |rule: &Rule, counts: &Map<&Rule, usize>| {
            let is_present = |premise: &Rule| counts.get(premise).is_some_and(|&count| count > 0);
            change.proofs.iter().any(|proof| proof.derives(rule, is_present))
        };
        let (written, policy) = rules[change.number];
        let unjustified = || Stop::bug(format!("a change to `{written}` failed its check"));
        let new = change.edit.as_ref().map(|edit| &*edit.rule);
        let old = changed.insert(change.number, new).unwrap_or(Some(written)).ok_or_else(unjustified)?;
        if let Some(new) = new {
            if !(is_entailed(new, &counts) && is_safe(new) && intrinsic_hazard(new).is_none()) {
                return Err(unjustified());
            }
            *counts.entry(new).or_default() += 1;
        }
        counts[&old] -= 1;
        if policy == EditPolicy::Background || !is_entailed(old, &counts) {
            return Err(unjustified());
        }
    }
    Ok(changed)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::asp::simplify::{Draft, EditSet, Simplifier};
    use crate::asp::syntax::{Term, parse_rules};
    use crate::base::Budget;

    fn editable(rules: &[Rule]) -> Vec<(&Rule, EditPolicy)> {
        rules.iter().map(|rule| (rule, EditPolicy::Editable)).collect()
    }

    /// Returns the changes that the simplifier makes to a program.
    fn log_of(text: &str) -> Vec<Change> {
        let budget = Budget::lasting(Duration::from_secs(3600));
        let mut draft = Draft::new(&Constants::default(), &budget);
        draft.add(editable(&parse_rules(text))).unwrap();
        let mut simplifier = Simplifier::new(&mut draft, EditSet::All, &|_| true);
        simplifier.run().unwrap();
        assert!(!simplifier.log.is_empty());
        simplifier.log
    }

    fn accepts(text: &str, log: &[Change]) -> bool {
        check_changes(&editable(&parse_rules(text)), log, &Constants::default()).is_ok()
    }

    const CHAIN: &str = "a :- b, c. c :- b.";

    #[test]
    fn a_change_needs_the_premises_of_its_proofs() {
        assert!(accepts(CHAIN, &log_of(CHAIN)));
        assert!(!accepts("a :- b, c. c :- d.", &log_of(CHAIN)));
    }

    #[test]
    fn a_change_needs_a_proof_in_each_direction() {
        for conclusion in parse_rules("a :- b. a :- b, c.") {
            let mut log = log_of(CHAIN);
            log[0].proofs.retain(|proof| !proof.derives(&conclusion, |_| true));
            assert!(!accepts(CHAIN, &log), "{conclusion}");
        }
    }

    #[test]
    fn two_rules_cannot_each_be_the_reason_to_drop_the_other() {
        let twins = "a :- b. a :- b.";
        let mut log = log_of(twins);
        assert!(accepts(twins, &log));
        log.push(Change { number: 1 - log[0].number, ..log_of(twins).remove(0) });
        assert!(!accepts(twins, &log));
    }

    #[test]
    fn the_background_and_the_constants_stay_as_they_are() {
        let rules = parse_rules(CHAIN);
        let log = log_of(CHAIN);
        let background = rules.iter().map(|rule| (rule, EditPolicy::Background)).collect_vec();
        assert!(check_changes(&background, &log, &Constants::default()).is_err());
        let fixed = [("n".into(), Term::Integer(1))].into();
        assert!(
            check_changes(&editable(&rules), &log, &Constants { fixed, ..Constants::default() }).is_err()
        );
    }
}
