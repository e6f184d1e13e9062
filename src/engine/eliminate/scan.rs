//! SCAN (Gabbay and Ohlbach): constraint resolution, until each clause with the predicates can be deleted.
//!
//! A clause can go once the others entail all its resolvents upon one literal: a model of the others is
//! then mended by making that literal true where needed. Subformulas without the predicates count as literals.

use itertools::Itertools;

use super::relation::Relation;
use super::{Attempt, Eliminator, GUESSING};
use crate::base::Exhausted;
use crate::logic::{Formula, Literal};

/// One deletion may add so many clauses for each that it starts from.
const GROWTH: usize = 3;

/// So many deletions are made in the hope that a recursive clause can go afterwards.
const MOST_DETOURS: usize = 6;

/// A clause with more partners than this for one literal has too many subsets of them.
const MOST_PARTNERS: usize = 6;

/// The disjuncts of a clause, with free variables.
type Clause = Vec<Formula>;

struct Scan<'s, 'e> {
    eliminator: &'s Eliminator<'e>,
    relations: &'s [Relation],
    /// Each as a sentence.
    clauses: Vec<Formula>,
}

impl Eliminator<'_> {
    pub(super) fn by_scan(&mut self, relations: &[Relation], sentence: &Formula) -> Attempt {
        let (universal, functions) =
            self.skolemized(sentence, &|own| relations.iter().any(|relation| relation.is_in(own)));
        let mut scan = Scan { eliminator: self, relations, clauses: Vec::new() };
        for conjunct in universal.conjuncts() {
            let Some(clauses) = scan.opened(&conjunct, "X") else { return Ok(None) };
            scan.clauses.extend(clauses.into_iter().map(|clause| Formula::or(clause).closed()));
        }
        scan.run()?.map_or(Ok(None), |result| self.unskolemized(result, functions))
    }
}

impl Scan<'_, '_> {
    fn is_base(&self, formula: &Formula) -> bool {
        !self.relations.iter().any(|relation| relation.is_in(formula))
    }

    fn opened(&self, sentence: &Formula, name: &str) -> Option<Vec<Clause>> {
        let clauses = sentence.with_variables_called(name).clauses(&|part| self.is_base(part))?;
        Some(clauses.into_iter().map(|clause| clause.into_iter().collect()).collect())
    }

    fn literals<'c>(&self, clause: &'c [Formula]) -> impl Iterator<Item = (usize, &'c Literal)> {
        let literals = clause.iter().enumerate().filter(|(_, part)| !self.is_base(part));
        literals.filter_map(
            |(place, part)| if let Formula::Literal(literal) = part { Some((place, literal)) } else { None },
        )
    }

    /// Recursive clauses go first, or the others would keep coming back through them.
    fn run(mut self) -> Attempt {
        let mut detours = 0;
        'rounds: while !self.clauses.iter().all(|clause| self.is_base(clause)) {
            self.drop_redundant()?;
            let choices = self.choices();
            let has_recursion = choices.first().is_some_and(|(is_recursive, ..)| *is_recursive);
            for (is_recursive, number, clause, place) in &choices {
                if let Some(others) = self.without(*number, clause, *place)? {
                    detours += usize::from(has_recursion && !is_recursive);
                    self.clauses = others;
                    if detours <= MOST_DETOURS {
                        continue 'rounds;
                    }
                    break;
                }
            }
            if !choices.is_empty() {
                return Ok(None);
            }
        }
        Ok(Some(Formula::and(self.clauses)))
    }

    /// Each literal that might be resolved away, the most promising first, with whether its clause is recursive.
    fn choices(&self) -> Vec<(bool, usize, Clause, usize)> {
        let opened = self
            .clauses
            .iter()
            .map(|own| self.opened(own, "X").into_iter().flatten().exactly_one().unwrap_or_default())
            .collect_vec();
        let mut choices = Vec::new();
        for (number, clause) in opened.iter().enumerate() {
            for (place, literal) in self.literals(clause) {
                let partners = |other: &Clause| {
                    self.literals(other).filter(|(_, own)| are_opposed(literal, own)).count()
                };
                let cost = (
                    partners(clause) == 0,
                    self.literals(clause).count(),
                    opened.iter().map(partners).sum::<usize>(),
                );
                choices.push((cost, (!cost.0, number, clause.clone(), place)));
            }
        }
        choices.into_iter().sorted_by_key(|(cost, _)| *cost).map(|(_, choice)| choice).collect()
    }

    fn drop_redundant(&mut self) -> Result<(), Exhausted> {
        for number in (0..self.clauses.len()).rev() {
            let clause = self.clauses.remove(number);
            if self.is_base(&clause) || !self.eliminator.entails(&self.clauses, &clause, GUESSING / 2)? {
                self.clauses.insert(number, clause);
            }
        }
        Ok(())
    }

    /// The other clauses and enough resolvents upon this literal to entail all of them, unless there is no end.
    fn without(
        &self,
        number: usize,
        clause: &[Formula],
        place: usize,
    ) -> Result<Option<Vec<Formula>>, Exhausted> {
        let (mut others, Formula::Literal(literal)) = (self.clauses.clone(), &clause[place]) else {
            return Ok(None);
        };
        others.remove(number);
        let mut done = 0;
        while let Some(other) = others.get(done) {
            let Some(partners) = self.opened(other, "Y") else { return Ok(None) };
            for partner in partners {
                let opposed =
                    self.literals(&partner).filter(|(_, own)| are_opposed(literal, own)).collect_vec();
                if opposed.len() > MOST_PARTNERS || others.len() > (1 + GROWTH) * self.clauses.len() {
                    return Ok(None);
                }
                // Resolving several at once stands for factoring.
                for chosen in opposed.into_iter().powerset().skip(1).collect_vec().into_iter().rev() {
                    let constraints = chosen
                        .iter()
                        .map(|(_, own)| !Formula::all_equal(&literal.atom.arguments, &own.atom.arguments));
                    let theirs = partner
                        .iter()
                        .enumerate()
                        .filter(|(own, _)| chosen.iter().all(|(gone, _)| gone != own))
                        .map(|(_, part)| part);
                    let rest = clause[..place].iter().chain(&clause[place + 1..]).chain(theirs).cloned();
                    for resolvent in
                        self.eliminator.tidied(&Formula::or(rest.chain(constraints)).closed())?.conjuncts()
                    {
                        if !self.eliminator.entails(&others, &resolvent, GUESSING)? {
                            others.push(resolvent);
                        }
                    }
                }
            }
            done += 1;
        }
        Ok(Some(others))
    }
}

fn are_opposed(one: &Literal, other: &Literal) -> bool {
    one.positive != other.positive && Relation::of(&one.atom).is_some_and(|relation| relation.is_of(other))
}
