//! Eliminating a predicate by defining it: Ackermann's lemma, its special cases, and its fixpoint form.
//!
//! Everything has two forms. With `sign` true, positive literals are the *heads* and the predicate is
//! made as small as it can be. With `sign` false, all that goes for its complement.

use itertools::Itertools;

use super::relation::{Relation, generalised, opened};
use super::{Attempt, CHECKING, Eliminator, Fixpoint, GUESSING, MOST_LITERALS};
use crate::base::{Exhausted, Set};
use crate::engine::shorten::solved;
use crate::logic::{Formula, Function, Quantifier, Symbol, Term};

/// A recursion is unrolled so often before it counts as endless.
const MOST_ROUNDS: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Heads<'h> {
    pub(super) relation: &'h Relation,
    pub(super) sign: bool,
}

impl<'h> Heads<'h> {
    pub(super) fn both(relation: &'h Relation) -> [Heads<'h>; 2] {
        [true, false].map(|sign| Heads { relation, sign })
    }

    pub(super) fn are_in(self, formula: &Formula) -> bool {
        self.relation.has_sign_in(formula, self.sign)
    }

    /// Whether nothing leaves a choice of which head to make true.
    pub(super) fn are_definite_in(self, formula: &Formula) -> bool {
        let with_heads = formula.parts().iter().filter(|part| self.are_in(part)).collect_vec();
        let most = match formula {
            Formula::Quantified(Quantifier::Exists, ..) => 0,
            Formula::Or(_) => 1,
            _ => usize::MAX,
        };
        with_heads.len() <= most && with_heads.into_iter().all(|part| self.are_definite_in(part))
    }

    /// Whether each clause that has a head also has the predicate with the other sign.
    fn are_guarded_in(self, formula: &Formula) -> bool {
        fn is_body(heads: Heads, formula: &Formula) -> bool {
            match formula {
                Formula::Literal(literal) => literal.positive != heads.sign && heads.relation.is_of(literal),
                Formula::Or(parts) => parts.iter().any(|part| is_body(heads, part)),
                _ => formula.parts().iter().all(|part| is_body(heads, part)),
            }
        }
        match formula {
            Formula::Literal(_) => !self.are_in(formula),
            _ => is_body(self, formula) || formula.parts().iter().all(|part| self.are_guarded_in(part)),
        }
    }

    /// For which arguments a definite formula forces the head.
    fn bound(self, formula: &Formula) -> Formula {
        match formula {
            _ if !self.are_in(formula) => Formula::FALSE,
            Formula::Literal(literal) => {
                Formula::all_equal(&self.relation.arguments(), &literal.atom.arguments)
            }
            Formula::And(parts) => Formula::or(parts.iter().map(|part| self.bound(part))),
            Formula::Or(parts) => Formula::and(
                parts.iter().map(|part| if self.are_in(part) { self.bound(part) } else { !part.clone() }),
            ),
            Formula::Quantified(_, variables, body) => Formula::exists(variables.clone(), self.bound(body)),
        }
    }

    /// The sentence with one formula for the heads, and the negation of another for the other literals.
    fn replaced(self, sentence: &Formula, heads: &Formula, others: &Formula) -> Formula {
        let denied = &!others.clone();
        self.relation.replaced(sentence, if self.sign { [denied, heads] } else { [heads, denied] })
    }

    /// Whether the sentence stays within the limit with this for each occurrence.
    fn has_room(self, sentence: &Formula, definition: &Formula) -> bool {
        let mut count = 0_usize;
        sentence.for_each_literal(|literal| count += usize::from(self.relation.is_of(literal)));
        count.saturating_mul(definition.size()) <= MOST_LITERALS
    }
}

impl Eliminator<'_> {
    /// The predicate is true, or false, or what two conjuncts say that it is equivalent to.
    pub(super) fn by_definition(&self, relation: &Relation, sentence: &Formula) -> Attempt {
        let [positive, negative] = Heads::both(relation);
        if let Some(heads) = [positive, negative].into_iter().find(|heads| heads.are_guarded_in(sentence)) {
            return Ok(Some(relation.defined(sentence, &Formula::truth(!heads.sign))));
        }
        let conjuncts = sentence.clone().conjuncts();
        let bounds = |heads: Heads| -> Result<Vec<(usize, Formula)>, _> {
            let definite = conjuncts
                .iter()
                .enumerate()
                .filter(|(_, own)| heads.are_in(own) && heads.are_definite_in(own));
            let bounds = definite
                .map(|(place, own)| (place, heads.bound(own)))
                .filter(|(_, bound)| !relation.is_in(bound));
            bounds
                .map(|(place, bound)| {
                    self.tidied(&if heads.sign { bound } else { !bound }).map(|bound| (place, bound))
                })
                .collect()
        };
        let (lower, upper) = (bounds(positive)?, bounds(negative)?);
        let pairs = lower.iter().cartesian_product(&upper).filter(|(below, above)| below.1 == above.1);
        let Some(((_, definition), _)) = pairs.min_by_key(|(below, _)| below.1.size()) else {
            return Ok(None);
        };
        // Each conjunct that is one half of the definition then says nothing.
        let says_more = |(place, own): &(usize, &Formula)| {
            let halves = [(&lower, positive), (&upper, negative)].into_iter();
            let is_half = { halves }.any(|(bounds, heads)| {
                bounds.contains(&(*place, definition.clone())) && !relation.has_sign_in(own, !heads.sign)
            });
            !is_half || self.entails(&[], &relation.defined(own, definition), GUESSING) != Ok(true)
        };
        let rest = Formula::and(conjuncts.iter().enumerate().filter(says_more).map(|(_, own)| own.clone()));
        Ok(positive.has_room(&rest, definition).then(|| relation.defined(&rest, definition)))
    }

    /// Ackermann's lemma, in the form that gives the shorter result.
    pub(super) fn by_bound(&self, relation: &Relation, sentence: &Formula) -> Attempt {
        let mut candidates = Vec::new();
        for heads in Heads::both(relation).into_iter().filter(|heads| heads.are_definite_in(sentence)) {
            let bound = self.tidied(&heads.bound(sentence))?;
            if !relation.is_in(&bound) && heads.has_room(sentence, &bound) {
                candidates.push((heads.replaced(sentence, &Formula::TRUE, &bound).size(), heads, bound));
            }
        }
        let best = candidates.into_iter().min_by_key(|(size, ..)| *size);
        best.map_or(Ok(None), |(_, heads, bound)| self.with_least(heads, sentence, &bound, &[]))
    }

    /// A recursive bound, unrolled until the prover sees that it gains nothing more.
    pub(super) fn by_iteration(&self, relation: &Relation, sentence: &Formula) -> Attempt {
        let definite = Heads::both(relation).into_iter().filter(|heads| heads.are_definite_in(sentence));
        let mut stages = definite.map(|heads| (heads, heads.bound(sentence), Formula::FALSE)).collect_vec();
        for _ in 0..MOST_ROUNDS {
            stages.retain(|(heads, bound, stage)| {
                heads.has_room(bound, stage) && heads.has_room(sentence, stage)
            });
            for (heads, bound, stage) in &mut stages {
                let next = self.flattened(self.tidied(&heads.replaced(bound, stage, stage))?)?;
                let result = heads.replaced(sentence, &Formula::TRUE, stage);
                if self.entails(&[next.clone(), result], stage, 5 * GUESSING)? {
                    return self.with_least(*heads, sentence, stage, &[]);
                }
                *stage = next;
            }
        }
        Ok(None)
    }

    /// A stage that lists some tuples goes on as such a list, which keeps it from doubling in each round.
    fn flattened(&self, stage: Formula) -> Result<Formula, Exhausted> {
        if stage.any(&mut |literal| literal.atom.sides().is_none()) {
            return Ok(stage);
        }
        self.budget.spend(200 * stage.size())?;
        Ok(solved(&stage).cases().map_or(stage, Formula::or))
    }

    /// The least fixpoint of a recursive bound, as a new predicate (Nonnengart and Szałas).
    pub(super) fn by_fixpoint(&mut self, relation: &Relation, sentence: &Formula) -> Attempt {
        let heads = Heads::both(relation).into_iter().find(|heads| heads.are_definite_in(sentence));
        let (Some(heads), Some(name)) = (heads, self.name_fixpoint) else { return Ok(None) };
        let bound = self.tidied(&heads.bound(sentence))?;
        let (name, mut parameters) = (name(relation), Set::default());
        bound.for_each_literal(|literal| {
            literal.atom.arguments.iter().for_each(|term| collect_parameters(term, &mut parameters))
        });
        if parameters.iter().any(|term| !term.arguments().is_empty()) {
            return Ok(None);
        }
        let arguments = parameters.into_iter().chain(relation.arguments()).collect_vec();
        let signed = |formula: Formula| if heads.sign { formula } else { !formula };
        let (atom, own) = (Formula::atom(name.clone(), arguments.clone()), signed(relation.atom()));
        let (least, for_all) = (signed(atom.clone()), |formula| {
            generalised(Quantifier::Forall, &relation.arguments(), &formula)
        });
        let step = self.tidied(&heads.replaced(&bound, &least, &least))?;
        // By induction, the fixpoint lies within anything that is closed under the bound.
        let is_closed =
            self.entails(std::slice::from_ref(sentence), &for_all(bound.implies(own.clone())), CHECKING)?;
        let result = self
            .with_least(heads, sentence, &least, &[for_all(step.clone().implies(least.clone()))])?
            .filter(|_| is_closed);
        let Some(result) = result else { return Ok(None) };
        if !self.entails(&[sentence.clone(), for_all(least.implies(own))], &result, CHECKING)? {
            return Ok(None);
        }
        let definition = [atom, signed(step)].map(|side| opened(&arguments, &side).1);
        self.fixpoints.push(Fixpoint { is_least: heads.sign, name, definition });
        Ok(Some(result))
    }

    /// What is left to say if the heads hold just where they must, once that is seen to be enough.
    fn with_least(&self, heads: Heads, sentence: &Formula, least: &Formula, known: &[Formula]) -> Attempt {
        let result = self.tidied(&heads.replaced(sentence, &Formula::TRUE, least))?;
        let with_heads =
            Formula::and(sentence.clone().conjuncts().into_iter().filter(|own| heads.are_in(own)));
        let claim = self.tidied(&heads.replaced(&with_heads, least, least))?;
        Ok(self
            .entails(&[known, std::slice::from_ref(&result)].concat(), &claim, CHECKING)?
            .then_some(result))
    }
}

fn collect_parameters(term: &Term, found: &mut Set<Term>) {
    match term {
        Term::Apply(Function::Free(Symbol { name, .. }), _) if name == "#parameter" => {
            _ = found.insert(term.clone())
        }
        _ => term.arguments().iter().for_each(|argument| collect_parameters(argument, found)),
    }
}
