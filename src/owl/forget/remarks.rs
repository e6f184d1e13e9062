//! Says in words what forgetting in an ontology has kept, what it has changed, and why names resist.

use itertools::Itertools;

use super::assembly::Assembly;
use super::question::{ForgetOptions, OntologyKeep};
use super::{Forgetting, Obstacle, Preservation, Resistance};
use crate::answer::{Cause, Stop};
use crate::owl::imports::{Closure, Placed};
use crate::owl::syntax::{Entity, abbreviate, print_axiom};

/// How many names the reason for an unknown lists. The remarks have them all.
const MAX_NAMES_IN_REASON: usize = 5;

/// How many axioms are shown for a name that resists.
const MAX_BLAMED_AXIOMS: usize = 10;

pub(super) struct Remarks<'r> {
    pub(super) closure: &'r Closure<'r>,
    /// The logical axioms, to which `forgetting` refers by index.
    pub(super) placed: &'r [Placed<'r>],
    pub(super) forgetting: &'r Forgetting,
    pub(super) options: &'r ForgetOptions<'r>,
}

fn cause_in_words(obstacle: &Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Cycle => "it lies on a cycle, for which no finite result was found",
        Obstacle::Size => "a result or its proof outgrew the limit of size",
        Obstacle::Time => "time ran out",
        Obstacle::Inexpressible => "no result was found that OWL can express",
        Obstacle::NeedsConsequences => "no result was found that keeps the models",
    }
}

fn is_timeout(resistance: &Resistance) -> bool {
    matches!(resistance.obstacle, Obstacle::Time)
}

impl Remarks<'_> {
    pub(super) fn has_timed_out(&self) -> bool {
        self.forgetting.resisting.iter().chain(&self.forgetting.approximated).any(is_timeout)
    }

    /// Returns why the verdict is unknown, if some of the `name_count` names resist.
    pub(super) fn obstacle(&self, name_count: usize) -> Option<Stop> {
        let resisting = &self.forgetting.resisting;
        // More time may change everything else, so a timeout is named first.
        let first = resisting.iter().find(|resistance| is_timeout(resistance)).or(resisting.first())?;
        let name = self.name(&first.entity);
        let words = cause_in_words(&first.obstacle);
        let mut listed =
            self.names(resisting.iter().take(MAX_NAMES_IN_REASON).map(|resistance| &resistance.entity));
        if resisting.len() > MAX_NAMES_IN_REASON {
            listed += &format!(" and {} more", resisting.len() - MAX_NAMES_IN_REASON);
        }
        let message = match resisting.len() {
            1 => format!("{name} was not forgotten, since {words}"),
            count if is_timeout(first) => {
                format!("time ran out with {count} of {name_count} names left: {listed}")
            }
            count => {
                format!("{count} of {name_count} names were not forgotten: {listed}; {name} since {words}")
            }
        };
        let cause = match first.obstacle {
            Obstacle::Time => Cause::Timeout,
            Obstacle::Size => Cause::TooLarge,
            Obstacle::Cycle | Obstacle::Inexpressible | Obstacle::NeedsConsequences => Cause::Unsupported,
        };
        let stop = Stop::new(cause, message);
        Some(match first.axioms.first() {
            Some(&index) => stop.about(self.closure.locate(self.placed[index])),
            None => stop,
        })
    }

    /// Returns the remarks, of which the last has the counts of axioms.
    pub(super) fn all(&self, assembly: &Assembly, gone_count: usize) -> Vec<String> {
        let Forgetting { removed, added, helpers, resisting, approximated, .. } = self.forgetting;
        let mut remarks = self.blame(resisting, "is still there", MAX_BLAMED_AXIOMS);
        remarks.extend(self.advice());
        if !resisting.is_empty() {
            remarks.push(match gone_count {
                0 => "The partial result still has all the names.".to_owned(),
                _ => format!("The partial result is without the other names ({gone_count} in all)."),
            });
        }
        remarks.extend((gone_count > 0).then(|| self.guarantee().to_owned()));
        remarks.extend(self.blame(
            approximated,
            "may have taken some content of these axioms with it",
            usize::MAX,
        ));
        if !helpers.is_empty() {
            remarks.push(format!("These helper classes are new: {}.", self.names(helpers.iter())));
        }
        for (index, member) in self.closure.members.iter().enumerate().skip(1) {
            let name = &member.source.name;
            if assembly.merged.contains(&index) {
                remarks.push(format!(
                    "{name} is merged into the result, since it or what it imports had to change."
                ));
            } else if member.is_background && gone_count > 0 {
                remarks.push(format!("The result is meant to be read together with {name}."));
            }
        }
        let [kept, removed, new] = [assembly.kept_count, removed.len(), added.len()];
        remarks.push(format!("Logical axioms: {kept} kept, {removed} removed, {new} new."));
        remarks
    }

    /// Lists the axioms behind each new one.
    pub(super) fn explanation(&self) -> Vec<String> {
        let explain = |(axiom, sources): &(_, Vec<usize>)| {
            let sources =
                sources.iter().map(|&index| format!("\n    {}", self.closure.cite(self.placed[index])));
            format!("{}\n  comes from{}", print_axiom(axiom, &self.closure.prefixes), sources.format(""))
        };
        self.forgetting.added.iter().map(explain).collect()
    }

    fn guarantee(&self) -> &'static str {
        match self.forgetting.preserved {
            Preservation::Models => {
                "The result keeps the models: each of its models extends to one of the input."
            }
            Preservation::Consequences => {
                "The result keeps the consequences: all inclusions between expressions with and, or, not, some and only."
            }
            Preservation::Closest => {
                "The input entails the result, but the result may say less about the kept names."
            }
        }
    }

    /// Says of each name what has become of it, why, and which axioms are to blame. The names for which time
    /// ran out share one remark.
    fn blame(&self, resistances: &[Resistance], fate: &str, max_axioms: usize) -> Vec<String> {
        let cite = |axioms: &[usize]| {
            let shown = axioms.iter().take(max_axioms).map(|&index| self.closure.cite(self.placed[index]));
            let rest = (axioms.len() > max_axioms).then(|| format!("and {} more", axioms.len() - max_axioms));
            shown.chain(rest).map(|line| format!("\n  {line}")).join("")
        };
        let (late, others): (Vec<_>, Vec<_>) =
            resistances.iter().partition(|resistance| is_timeout(resistance));
        let describe = |Resistance { entity, obstacle, axioms }: &Resistance| {
            format!("{} {fate}, since {}.{}", self.name(entity), cause_in_words(obstacle), cite(axioms))
        };
        let mut remarks = others.into_iter().map(describe).collect_vec();
        if !late.is_empty() {
            let names = self.names(late.iter().map(|resistance| &resistance.entity));
            let axioms =
                late.iter().flat_map(|resistance| &resistance.axioms).copied().unique().collect_vec();
            remarks.push(format!("Time ran out, so each of these {fate}: {names}.{}", cite(&axioms)));
        }
        remarks
    }

    /// Names the flags that may help with the names that resist.
    fn advice(&self) -> Vec<String> {
        let resisting = &self.forgetting.resisting;
        let has = |test: fn(&Obstacle) -> bool| resisting.iter().any(|resistance| test(&resistance.obstacle));
        let hints = [
            (has(|obstacle| matches!(obstacle, Obstacle::Time)), "A longer `--timeout` may help."),
            (
                has(|obstacle| matches!(obstacle, Obstacle::NeedsConsequences)),
                "`--keep=consequences` asks for less, and has a result for more names.",
            ),
            (
                has(|obstacle| matches!(obstacle, Obstacle::Cycle)) && !self.options.allows_helpers,
                "`--fixpoint` allows helper classes, which can stand for a cycle.",
            ),
            (
                !resisting.is_empty() && self.options.keep != OntologyKeep::Closest,
                "`--closest` removes all the names, and says what may be lost.",
            ),
        ];
        hints.into_iter().filter(|(applies, _)| *applies).map(|(_, hint)| hint.to_owned()).collect()
    }

    fn name(&self, entity: &Entity) -> String {
        format!("`{}`", abbreviate(&entity.iri, &self.closure.prefixes))
    }

    fn names<'e>(&self, entities: impl Iterator<Item = &'e Entity>) -> String {
        entities.map(|entity| self.name(entity)).join(", ")
    }
}
