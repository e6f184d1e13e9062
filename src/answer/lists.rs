//! Lists of predicates on the command line, such as `p/2,q`.

use itertools::Itertools;

use crate::asp::program::Program;
use crate::asp::syntax::Predicate;
use crate::base::{Diagnostic, Map, Name, Set, Source, Span};
use crate::fol::syntax::Signature;

/// The predicates that a list may name.
pub(crate) struct Known {
    arities: Map<Name, Set<usize>>,
    /// What an error says before a name that is not among them.
    lack: &'static str,
}

impl Known {
    pub(crate) fn new(predicates: impl IntoIterator<Item = Signature>, lack: &'static str) -> Known {
        let mut arities: Map<Name, Set<usize>> = Map::default();
        predicates.into_iter().for_each(|(name, arity)| _ = arities.entry(name).or_default().insert(arity));
        Known { arities, lack }
    }

    /// Takes a program with its background.
    pub(crate) fn of(program: &Program) -> Known {
        Known::new(
            program.predicates().into_iter().map(|own| (own.name, own.arity)),
            "neither the program nor the background has",
        )
    }

    pub(crate) fn predicates(&self, flag: &str, list: &str) -> Result<Set<Predicate>, Diagnostic> {
        Ok(self.listed(flag, list)?.into_iter().map(|(name, arity)| Predicate { name, arity }).collect())
    }

    pub(crate) fn listed(&self, flag: &str, list: &str) -> Result<Set<Signature>, Diagnostic> {
        let (mut found, mut start) = (Set::default(), 0);
        for written in items(list) {
            let (item, span) = (written.trim(), Span::new(start, start + written.len()));
            let fail = |error: Diagnostic| error.at(&Source::new(flag, list), span);
            start += written.len() + 1;
            let (name, arity) = item
                .rsplit_once('/')
                .filter(|_| !item.ends_with('\''))
                .map_or((item, None), |(name, arity)| (name.trim(), Some(arity)));
            // In TPTP, `'p'` is `p`.
            let bare = &*name.replace('\'', "");
            let name =
                if self.arities.contains_key(name) || !self.arities.contains_key(bare) { name } else { bare };
            let malformed = |_| {
                fail(
                    Diagnostic::error(format!("`{item}` is no predicate"))
                        .help("write `p/2`, or `p` for all its arities"),
                )
            };
            let arity: Option<usize> =
                arity.map(|arity| arity.trim().parse().map_err(malformed)).transpose()?;
            let matching = self
                .arities
                .get(name)
                .into_iter()
                .flatten()
                .filter(|own| arity.is_none_or(|arity| **own == arity))
                .collect_vec();
            if matching.is_empty() && !item.is_empty() {
                let error = Diagnostic::error(format!("{} `{item}`", self.lack));
                return Err(fail(
                    self.nearest(name)
                        .into_iter()
                        .fold(error, |error, near| error.help(format!("did you mean `{near}`?"))),
                ));
            }
            found.extend(matching.into_iter().map(|arity| (Name::from(name), *arity)));
        }
        Ok(found)
    }

    fn nearest(&self, name: &str) -> Option<String> {
        let best = nearest(name, self.arities.keys())?;
        Some(self.arities[best].iter().map(|arity| format!("{best}/{arity}")).join("` or `"))
    }
}

/// The known name that this one may be a slip for.
pub(crate) fn nearest<'n>(name: &str, known: impl Iterator<Item = &'n Name>) -> Option<&'n Name> {
    let distance = |known: &&Name| strsim::damerau_levenshtein(name, known);
    known.min_by_key(distance).filter(|best| distance(best) <= name.len() / 2)
}

/// A comma within a name that starts with a quote separates nothing.
fn items(list: &str) -> impl Iterator<Item = String> {
    let is_open = |item: &String| {
        item.trim_start_matches([' ', '+', '-']).starts_with('\'')
            && item.replace("\\'", "").matches('\'').count() % 2 == 1
    };
    list.split(',').map(str::to_owned).coalesce(move |item, next| {
        if is_open(&item) { Ok(format!("{item},{next}")) } else { Err((item, next)) }
    })
}
