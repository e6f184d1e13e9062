//! Finds further rewritings of a query, by searching again without sources that earlier rewritings read.
//!
//! If the first rewriting reads `v` and `w`, the search is repeated without `v`, and without `w`. If the one
//! without `v` reads `u`, it is later repeated without both `u` and `v`. Smaller omissions come first.

use crate::base::Set;
use crate::base::effort::SEARCHES_PER_ALTERNATIVE;
use crate::engine::views::SearchResult;

/// Further rewritings of a query. No two read the same sources, and none those of the first rewriting.
pub(crate) struct Alternatives<T> {
    pub(crate) rewritings: Vec<T>,
    /// Whether the budget ran out before the search ended.
    pub(crate) is_partial: bool,
}

impl<T> Alternatives<T> {
    /// Looks for up to `wanted` alternatives to a rewriting that reads `first_sources`. `rewrite_without`
    /// returns a rewriting that avoids the given sources, with the sources that it reads. Lists of sources
    /// are sorted.
    pub(crate) fn find(
        first_sources: Vec<usize>,
        wanted: usize,
        mut rewrite_without: impl FnMut(&[usize]) -> SearchResult<(Vec<usize>, T)>,
    ) -> Self {
        // An omission is a set of sources, by their numbers, to do without. The set of them is also the
        // queue.
        let mut omissions: Set<_> = first_sources.iter().map(|&source| vec![source]).collect();
        let mut seen = Set::from_iter([first_sources]);
        let mut rewritings = Vec::new();
        for index in 0..wanted * SEARCHES_PER_ALTERNATIVE {
            if index == omissions.len() || rewritings.len() == wanted {
                break;
            }
            // `Err` means that the budget ran out, and `None` that no rewriting was found without these
            // sources.
            let Ok(outcome) = rewrite_without(&omissions[index]) else {
                return Self { rewritings, is_partial: true };
            };
            let Some((sources, rewriting)) = outcome else { continue };
            for &source in &sources {
                let mut larger = omissions[index].clone();
                larger.push(source);
                larger.sort_unstable();
                omissions.insert(larger);
            }
            if seen.insert(sources) {
                rewritings.push(rewriting);
            }
        }
        Self { rewritings, is_partial: false }
    }
}
