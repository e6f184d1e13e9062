//! Lists of predicates, as questions name them.
//!
//! A [`PredicateName`] is what the user says, such as `p` or `p/2`. [`KnownPredicates`] looks it up among the
//! predicates of the input, and a name that the input lacks is an error.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use crate::base::{Diagnostic, Map, Name, Set, Source, Span};
use crate::logic::Signature;

/// Names a predicate, such as `p/2`, or all predicates of one name, such as `p`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PredicateName {
    /// The name as the input writes it. In a program, that of a classical negation starts with `-`.
    pub name: String,
    /// The number of arguments, or `None` for any number.
    pub arity: Option<usize>,
}

impl PredicateName {
    /// Names the predicate with this name and this number of arguments.
    pub fn new(name: impl Into<String>, arity: usize) -> PredicateName {
        PredicateName { name: name.into(), arity: Some(arity) }
    }

    /// Names all predicates with this name.
    pub fn any_arity(name: impl Into<String>) -> PredicateName {
        PredicateName { name: name.into(), arity: None }
    }
}

impl FromStr for PredicateName {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<PredicateName, Diagnostic> {
        let text = text.trim();
        // In TPTP, a slash within quotes is part of the name.
        let Some((name, arity)) = text.rsplit_once('/').filter(|_| !text.ends_with('\'')) else {
            return Ok(PredicateName::any_arity(text));
        };
        let arity = arity.trim().parse().map_err(|_| {
            Diagnostic::error(format!("`{text}` is not a predicate"))
                .help("write `p/2`, or `p` for all its arities")
        })?;
        Ok(PredicateName::new(name.trim(), arity))
    }
}

impl fmt::Display for PredicateName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)?;
        self.arity.iter().try_for_each(|arity| write!(f, "/{arity}"))
    }
}

/// The predicates that a question may name.
pub(crate) struct KnownPredicates {
    arities: Map<Name, Set<usize>>,
    /// The start of the error for any other name, such as "no statement has the predicate".
    complaint: &'static str,
}

impl KnownPredicates {
    pub(crate) fn new(
        predicates: impl IntoIterator<Item = Signature>,
        complaint: &'static str,
    ) -> KnownPredicates {
        let mut arities: Map<Name, Set<usize>> = Map::default();
        for (name, arity) in predicates {
            arities.entry(name).or_default().insert(arity);
        }
        KnownPredicates { arities, complaint }
    }

    /// Returns the predicates that `list` names. An error shows the list as the value of `flag`.
    pub(crate) fn resolve<P: From<Signature> + Eq + std::hash::Hash>(
        &self,
        flag: &str,
        list: &[PredicateName],
    ) -> Result<Set<P>, Diagnostic> {
        let mut found = Set::default();
        // `start..end` is the item's place in the list joined by commas, which an error underlines.
        let mut start = 0;
        for item in list {
            let end = start + item.to_string().len();
            // In TPTP, `'p'` is `p`.
            let unquoted = item.name.replace('\'', "");
            let entry =
                [&item.name, &unquoted].into_iter().find_map(|name| self.arities.get_key_value(&**name));
            let signatures = entry
                .into_iter()
                .flat_map(|(name, arities)| arities.iter().map(|&arity| (name.clone(), arity)));
            let matching = signatures
                .filter(|(_, arity)| item.arity.is_none_or(|wanted| wanted == *arity))
                .collect_vec();
            if matching.is_empty() {
                return Err(self
                    .missing(item)
                    .at(&Source::new(flag, list.iter().join(",")), Span::new(start, end)));
            }
            found.extend(matching.into_iter().map(P::from));
            start = end + 1;
        }
        Ok(found)
    }

    fn missing(&self, item: &PredicateName) -> Diagnostic {
        let error = Diagnostic::error(format!("{} `{item}`", self.complaint));
        let Some(name) = closest_name(&item.name, self.arities.keys()) else { return error };
        let signatures = self.arities[name].iter().map(|arity| format!("{name}/{arity}")).join("` or `");
        error.help(format!("did you mean `{signatures}`?"))
    }
}

/// Returns the known name of which `name` may be a misspelling.
pub(crate) fn closest_name<'n>(name: &str, known: impl Iterator<Item = &'n Name>) -> Option<&'n Name> {
    let distance = |known: &&Name| strsim::damerau_levenshtein(name, known);
    known.min_by_key(distance).filter(|best| distance(best) <= name.len() / 2)
}
