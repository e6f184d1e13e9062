//! What a rewriting may read and test: the list of `--using`, and the schema's constants and comparisons.

use itertools::Itertools;

use super::schema::{Schema, comparisons, variables};
use crate::answer::{Known, PredicateName};
use crate::asp::encode::relation_of;
use crate::asp::semantics::{Fact, Value};
use crate::asp::syntax::Predicate;
use crate::base::{Diagnostic, Set};
use crate::engine::views::{Access, Kind, Mode, place};
use crate::logic::{Case, Definition, Formula, Symbol, Term};

/// A predicate that a rewriting in Datalog may read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct View {
    /// The view, or all views of one name.
    pub predicate: PredicateName,
    /// The binding pattern: for each argument, whether it must be known before the view is read.
    pub inputs: Option<Vec<bool>>,
}

impl From<PredicateName> for View {
    fn from(predicate: PredicateName) -> View {
        View { predicate, inputs: None }
    }
}

/// Returns the predicates that `views` name, each with the modes of its arguments.
pub(super) fn listed(known: &Known, views: &[View]) -> Result<Set<(Predicate, Vec<Mode>)>, Diagnostic> {
    let mut found = Set::default();
    for view in views {
        let predicates: Set<Predicate> = known.resolve("--using", std::slice::from_ref(&view.predicate))?;
        let Some(inputs) = &view.inputs else {
            found.extend(
                predicates
                    .into_iter()
                    .map(|predicate| (predicate.clone(), vec![Mode::Output; predicate.arity])),
            );
            continue;
        };
        let Some(predicate) = predicates.into_iter().find(|predicate| predicate.arity == inputs.len()) else {
            let pattern: String = inputs.iter().map(|&is_input| if is_input { 'i' } else { 'o' }).collect();
            let error = Diagnostic::error(format!(
                "the pattern `{pattern}` has the wrong length for `{}`",
                view.predicate
            ));
            return Err(error.help("write `i` for each argument that must be known, and `o` for each other"));
        };
        let modes = inputs.iter().map(|&is_input| if is_input { Mode::Input } else { Mode::Output });
        found.insert((predicate, modes.collect()));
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
        let (relation, arity) = (Symbol::numbered("#test", number as u32), case.head.len());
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
