//! What a rewriting may read and test: the list of `--using`, and the schema's constants and comparisons.

use itertools::Itertools;

use super::schema::{Schema, comparisons, variables};
use crate::answer::Known;
use crate::asp::encode::relation_of;
use crate::asp::semantics::{Fact, Value};
use crate::asp::syntax::Predicate;
use crate::base::{Diagnostic, Set, Source, Span};
use crate::engine::views::{Access, Kind, Mode, place};
use crate::logic::{Case, Definition, Formula, Symbol, Term};

/// Each item is a predicate, perhaps with a pattern such as `:io`.
pub(super) fn listed(known: &Known, list: &str) -> Result<Set<(Predicate, Vec<Mode>)>, Diagnostic> {
    let mut found = Set::default();
    for item in list.split(',').map(str::trim) {
        let (name, pattern) =
            item.split_once(':').map_or((item, None), |(name, pattern)| (name, Some(pattern.trim())));
        let predicates = known.predicates("--using", name)?;
        let Some(pattern) = pattern else {
            found.extend(predicates.into_iter().map(|own| (own.clone(), vec![Mode::Output; own.arity])));
            continue;
        };
        let fail = |message: String| {
            let error = Diagnostic::error(message)
                .at(&Source::new("--using", item), Span::new(name.len() + 1, item.len()));
            error.help("write `i` for each argument that must be known, and `o` for each other")
        };
        let mode = |letter| match letter {
            'i' => Ok(Mode::Input),
            'o' => Ok(Mode::Output),
            _ => Err(fail(format!("`{letter}` has no meaning in a pattern"))),
        };
        let modes: Vec<Mode> = pattern.chars().map(mode).try_collect()?;
        let predicate = predicates.into_iter().find(|own| own.arity == modes.len());
        found.insert((
            predicate
                .ok_or_else(|| fail(format!("the pattern `{pattern}` has the wrong length for `{name}`")))?,
            modes,
        ));
    }
    Ok(found)
}

pub(super) fn stored((predicate, modes): (Predicate, Vec<Mode>)) -> Access {
    Access { relation: relation_of(&predicate), modes, kind: Kind::Stored(1) }
}

/// Each constant, and each comparison and its opposite on the values that the schema has it on.
pub(super) fn computed(schema: &mut Schema, constants: &Set<Value>) -> Vec<Access> {
    let constant = |term: Term| {
        (
            Case { head: vec![term.clone()], body: Formula::TRUE },
            Mode::Output,
            Formula::equal(&Term::from(&place(0)), &term),
            0,
        )
    };
    let mut offers = constants.iter().map(Value::to_logic).map(constant).collect_vec();
    for (test, range) in schema.cases.iter().flat_map(comparisons) {
        let own = test.free_variables().into_iter().collect_vec();
        for (test, rank) in [(test.clone(), 0), (!test.clone(), 1)] {
            let meaning = test.substitute(&own, &variables(&(0..own.len()).map(place).collect_vec()));
            offers.push((
                Case { head: variables(&own), body: Formula::and([range.clone(), test]) },
                Mode::Input,
                meaning,
                rank,
            ));
        }
    }
    let define = |(number, (case, mode, meaning, rank)): (usize, (Case, Mode, Formula, u8))| {
        let (relation, arity) = (Symbol::new("#test", number as u32), case.head.len());
        schema.knowledge.define(relation.clone(), arity, Definition { cases: vec![case], laws: Vec::new() });
        Access { relation, modes: vec![mode; arity], kind: Kind::Computed { meaning, rank } }
    };
    offers.into_iter().enumerate().map(define).collect()
}

/// The facts that can be read, starting from these values.
pub(super) fn reachable<'f>(
    facts: &'f Set<Fact>,
    accesses: &[&Access],
    given: &Set<Value>,
) -> Set<(usize, &'f Fact)> {
    let (mut known, mut reached) = (given.clone(), Set::default());
    loop {
        let before = reached.len();
        for ((number, access), fact) in accesses.iter().enumerate().cartesian_product(facts) {
            let is_served = || {
                fact.arguments
                    .iter()
                    .zip(&access.modes)
                    .all(|(own, mode)| *mode != Mode::Input || known.contains(own))
            };
            if fact.name == access.relation.name
                && fact.arguments.len() == access.modes.len()
                && is_served()
                && reached.insert((number, fact))
            {
                known.extend(fact.arguments.iter().cloned());
            }
        }
        if reached.len() == before {
            return reached;
        }
    }
}
