//! Whether an instance of one clause lies within another, or all but does.

use super::bindings::Bindings;
use super::terms::{Lit, Terms};

/// A search for a match gives up after so many attempts at literals.
const MOST_ATTEMPTS: usize = 400;

/// What a subsuming clause can have no more of than the subsumed one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    symbols: u64,
    size: u32,
    length: u32,
}

impl Features {
    pub(crate) fn of(terms: &Terms, clause: &[Lit]) -> Features {
        let mut symbols = 0;
        clause
            .iter()
            .for_each(|lit| terms.walk(lit.atom, &mut |term| symbols |= 1 << (terms.symbol(term).0 % 64)));
        let size = clause.iter().fold(0_u32, |size, lit| size.saturating_add(terms.size(lit.atom)));
        Features { symbols, size, length: clause.len() as u32 }
    }

    pub(crate) fn may_subsume(self, other: Features) -> bool {
        self.symbols & !other.symbols == 0 && self.size <= other.size && self.length <= other.length
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overlap {
    Subsumes,
    /// It would subsume, were this literal of the other clause complemented. So that literal can go.
    Resolves(usize),
}

/// Matches the literals of the pattern to distinct literals of the clause. On success the bindings hold the match.
pub(crate) fn overlap(
    terms: &Terms,
    bindings: &mut Bindings,
    pattern: &[Lit],
    clause: &[Lit],
) -> (Option<Overlap>, usize) {
    bindings.rewind(0);
    let has_partner =
        |own: &Lit| clause.iter().any(|other| terms.symbol(own.atom) == terms.symbol(other.atom));
    if clause.len() > 64 || !pattern.iter().all(has_partner) {
        return (None, 1);
    }
    let mut search = Search { terms, bindings, clause, attempts: 0 };
    (search.extend(pattern, 0, Overlap::Subsumes), search.attempts)
}

struct Search<'s> {
    terms: &'s Terms,
    bindings: &'s mut Bindings,
    clause: &'s [Lit],
    attempts: usize,
}

impl Search<'_> {
    fn extend(&mut self, pattern: &[Lit], taken: u64, so_far: Overlap) -> Option<Overlap> {
        let Some((own, rest)) = pattern.split_first() else { return Some(so_far) };
        let (terms, mark) = (self.terms, self.bindings.mark());
        for (place, other) in self.clause.iter().enumerate() {
            let is_flipped = own.positive != other.positive;
            if taken >> place & 1 == 1
                || terms.symbol(own.atom) != terms.symbol(other.atom)
                || is_flipped && so_far != Overlap::Subsumes
            {
                continue;
            }
            for is_turned in [false, true] {
                self.attempts += 1;
                let fits = match terms.sides(own.atom).zip(terms.sides(other.atom)).filter(|_| is_turned) {
                    _ if self.attempts > MOST_ATTEMPTS => return None,
                    Some(([a, b], [c, d])) => {
                        self.bindings.matches(terms, a, d) && self.bindings.matches(terms, b, c)
                    }
                    None if is_turned => break,
                    None => self.bindings.matches(terms, own.atom, other.atom),
                };
                let now = if is_flipped { Overlap::Resolves(place) } else { so_far };
                if fits && let Some(found) = self.extend(rest, taken | 1 << place, now) {
                    return Some(found);
                }
                self.bindings.rewind(mark);
            }
        }
        None
    }
}
