//! `rewrite`: a query over the views that may be read, or two databases that show that there is none.

use crate::base::Set;

/// After so many rounds, each four times as long as the last, the searches have nothing left to try.
pub(crate) const ROUNDS: usize = 6;

/// For each further rewriting that is asked for, so many searches may find nothing new.
pub(crate) const TRIES_FOR_ANOTHER: usize = 12;

/// Sets of relations to do without, so that a search finds another rewriting: the fewest first.
pub(crate) struct Omissions {
    sets: Set<Vec<usize>>,
    done: usize,
    most: usize,
}

impl Omissions {
    /// Takes what the first rewriting reads, and how many more are wanted.
    pub(crate) fn after(read: Vec<usize>, further: usize) -> Omissions {
        Omissions {
            sets: read.into_iter().map(|own| vec![own]).collect(),
            done: 0,
            most: further * TRIES_FOR_ANOTHER,
        }
    }

    /// Notes what a rewriting reads that does without these.
    pub(crate) fn note(&mut self, omitted: &[usize], read: impl IntoIterator<Item = usize>) {
        for relation in read {
            let mut set = [omitted, &[relation]].concat();
            set.sort_unstable();
            self.sets.insert(set);
        }
    }

    pub(crate) fn next(&mut self) -> Option<Vec<usize>> {
        let set = self.sets.get_index(self.done).filter(|_| self.done < self.most)?.clone();
        self.done += 1;
        Some(set)
    }
}
