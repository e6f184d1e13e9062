//! The active clauses, filed for inferences and for simplification.

use smallvec::SmallVec;

use super::order::covers_variables;
use super::record::{ClauseId, State};
use super::{Search, Selection};
use crate::engine::prove::clausal::{Features, Id, Index, Lit, Terms};

/// A term in one side of a literal. The atom of a predicate counts as its only side.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) clause: ClauseId,
    pub(super) literal: u16,
    pub(super) side: u8,
    /// Whether the side is greater than the other, if there is one, under any substitution.
    pub(super) is_oriented: bool,
    pub(super) term: Id,
}

/// The arrays are by sign.
#[derive(Default)]
pub(super) struct Active {
    /// The eligible atoms that are no equations.
    pub(super) atoms: [Index<Site>; 2],
    /// The sides of eligible equations that can replace a term.
    pub(super) sources: Index<Site>,
    /// The terms in eligible literals that can be replaced.
    pub(super) targets: Index<Site>,
    /// The sides of unit equations that can rewrite a term.
    pub(super) rewriters: Index<Site>,
    pub(super) rewriter_count: u32,
    /// Each clause under its largest atom.
    pub(super) subsumers: Index<(ClauseId, Features)>,
    pub(super) units: Index<(ClauseId, Features)>,
    /// Each clause under each of its atoms.
    pub(super) subsumable: Index<(ClauseId, Features)>,
    /// Each clause under each of its terms.
    pub(super) rewritable: Index<(ClauseId, Id)>,
}

pub(super) type Sites = SmallVec<[Site; 8]>;

pub(super) fn side(terms: &Terms, lit: Lit, side: u8) -> Id {
    terms.sides(lit.atom).map_or(lit.atom, |sides| sides[usize::from(side)])
}

/// The atom, and an equation also the other way round.
pub(super) fn both_ways(terms: &mut Terms, atom: Id) -> impl Iterator<Item = Id> + use<> {
    let turned = terms.sides(atom).map(|[left, right]| terms.apply(terms.symbol(atom), &[right, left]));
    [atom].into_iter().chain(turned)
}

/// Adds an entry, and drops those beside it whose clauses are no longer active.
fn file<T>(entries: &mut Vec<T>, entry: T, is_active: impl Fn(&T) -> bool) {
    if entries.len() == entries.capacity() {
        entries.retain(is_active);
    }
    entries.push(entry);
}

impl Search<'_> {
    pub(super) fn is_active(&self, clause: ClauseId) -> bool {
        self.clauses[clause as usize].state == State::Active
    }

    pub(super) fn literals(&self, clause: ClauseId) -> &[Lit] {
        &self.clauses[clause as usize].literals
    }

    /// The sides that take part in inferences, each as a whole.
    pub(super) fn eligible_sides(&self, clause: ClauseId) -> Sites {
        let (terms, literals) = (&self.terms, self.literals(clause));
        let is_maximal = |place: &usize| {
            !literals.iter().any(|other| self.order.is_greater_literal(terms, *other, literals[*place]))
        };
        let maximal: SmallVec<[usize; 8]> = (0..literals.len()).filter(is_maximal).collect();
        let eligible = self.selected(literals, &maximal).map_or(maximal, |place| smallvec::smallvec![place]);
        let mut sites = Sites::new();
        for place in eligible {
            let atom = literals[place].atom;
            let site =
                |side, is_oriented, term| Site { clause, literal: place as u16, side, is_oriented, term };
            let Some([left, right]) = terms.sides(atom) else {
                sites.push(site(0, true, atom));
                continue;
            };
            let (down, up) =
                (self.order.is_greater(terms, left, right), self.order.is_greater(terms, right, left));
            sites.extend(
                (!up).then(|| site(0, down, left)).into_iter().chain((!down).then(|| site(1, up, right))),
            );
        }
        sites
    }

    /// A negative literal that has to be resolved first.
    fn selected(&self, literals: &[Lit], maximal: &[usize]) -> Option<usize> {
        let terms = &self.terms;
        let negative = (0..literals.len()).filter(|&place| !literals[place].positive);
        let promise = |place: &usize| {
            let atom = literals[*place].atom;
            let is_concluded =
                literals.iter().any(|other| other.positive && terms.symbol(other.atom) == terms.symbol(atom));
            let spread = terms
                .sides(atom)
                .map_or(terms.size(atom), |[left, right]| terms.size(left).abs_diff(terms.size(right)));
            let is_between_variables =
                terms.sides(atom).is_some_and(|sides| sides.iter().all(|own| own.variable().is_some()));
            match self.strategy.selection {
                Selection::Maximal | Selection::UnlessOneHead => {
                    (is_between_variables, maximal.contains(place), !is_concluded, spread)
                }
                Selection::Ground => (is_between_variables, terms.is_ground(atom), true, spread),
            }
        };
        let has_one_head = matches!(maximal, [only] if literals[*only].positive);
        negative
            .max_by_key(promise)
            .filter(|_| !(self.strategy.selection == Selection::UnlessOneHead && has_one_head))
    }

    /// The terms within a side that an equation can replace.
    pub(super) fn targets(&self, whole: Site) -> Sites {
        let mut sites = Sites::new();
        self.terms.walk(whole.term, &mut |term| {
            let is_term = self.terms.function(self.terms.symbol(term)).is_some();
            if is_term && sites.iter().all(|known| known.term != term) {
                sites.push(Site { term, ..whole });
            }
        });
        sites
    }

    /// The sides of a unit equation that determine the other side.
    pub(super) fn rewriting_sides(&self, sites: &[Site]) -> Sites {
        let determines = |site: &&Site| match self.literals(site.clause) {
            [only]
                if only.positive
                    && self.terms.sides(only.atom).is_some()
                    && site.term.variable().is_none() =>
            {
                let is_local = self.colours(site.term) == self.colours(only.atom);
                is_local
                    && (site.is_oriented
                        || covers_variables(&self.terms, site.term, side(&self.terms, *only, 1 - site.side)))
            }
            _ => false,
        };
        sites.iter().filter(determines).copied().collect()
    }

    pub(super) fn activate(&mut self, clause: ClauseId, sites: &[Site]) {
        self.clauses[clause as usize].state = State::Active;
        let rewriters = self.rewriting_sides(sites);
        let targets: Vec<Site> =
            sites.iter().filter(|_| self.has_equality).flat_map(|site| self.targets(*site)).collect();
        let Search { terms, clauses, active, .. } = self;
        let (literals, is_active) = (&clauses[clause as usize].literals, |clause: ClauseId| {
            clauses[clause as usize].state == State::Active
        });
        let put = |index: &mut Index<Site>, site: Site| {
            file(index.entries(terms, site.term), site, |own| is_active(own.clause))
        };
        for &site in sites {
            let lit = literals[usize::from(site.literal)];
            match terms.sides(lit.atom) {
                None => put(&mut active.atoms[usize::from(lit.positive)], site),
                Some(_) if lit.positive => put(&mut active.sources, site),
                Some(_) => {}
            }
        }
        targets.into_iter().for_each(|site| put(&mut active.targets, site));
        active.rewriter_count += rewriters.len() as u32;
        rewriters.into_iter().for_each(|site| put(&mut active.rewriters, site));

        let entry = (clause, Features::of(terms, literals));
        let put =
            |index: &mut Index<_>, atom| file(index.entries(terms, atom), entry, |own| is_active(own.0));
        let largest = literals.iter().map(|lit| lit.atom).max_by_key(|atom| terms.size(*atom));
        largest.into_iter().for_each(|atom| {
            put(if literals.len() == 1 { &mut active.units } else { &mut active.subsumers }, atom)
        });
        literals.iter().for_each(|lit| put(&mut active.subsumable, lit.atom));
        let mut subterms: Vec<Id> = Vec::new();
        for &argument in
            literals.iter().filter(|_| self.has_equality).flat_map(|lit| terms.arguments(lit.atom))
        {
            terms.walk(argument, &mut |term| subterms.push(term));
        }
        subterms.sort_unstable();
        subterms.dedup();
        subterms.into_iter().for_each(|term| {
            file(active.rewritable.entries(terms, term), (clause, term), |own| is_active(own.0))
        });
    }
}
