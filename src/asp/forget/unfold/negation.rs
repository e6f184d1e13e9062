//! That one way to derive an atom fails, or is assumed not to.
//!
//! In here-and-there, `not` distributes over a conjunction as it does in classical logic, and looks only at
//! what is assumed. A term without a value makes a negated literal false too, so such a literal has no
//! complement, and has to go into a condition.

use itertools::Itertools;

use super::ways::{Way, is_computed, is_simple};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Conditional, Conjunct, Element, Guard, Literal, Proposition, Relation,
    Sign, Term, has_term, occurrences, replace_terms, variables,
};

fn opposite(sign: Sign) -> Sign {
    if sign == Sign::Not { Sign::NotNot } else { Sign::Not }
}

fn complement_of(literal: &Literal) -> Option<Literal> {
    match (&literal.proposition, literal.links().exactly_one()) {
        (Proposition::Boolean(truth), _) => {
            Some(Literal::new(Sign::Plain, Proposition::Boolean(*truth == (literal.sign == Sign::Not))))
        }
        // clingo finds `not -p(_)` unsafe.
        (Proposition::Atom(atom), _)
            if is_simple(literal) || !has_term(literal, is_computed) && !atom.name.starts_with('-') =>
        {
            Some(Literal::new(opposite(literal.sign), literal.proposition.clone()))
        }
        (_, Ok((left, relation, right))) if is_simple(literal) => Some(Literal::comparison(
            left.clone(),
            if literal.sign == Sign::Not { relation } else { relation.opposite() },
            right.clone(),
        )),
        _ => None,
    }
}

fn complement(conjunct: &Conjunct) -> Option<Conjunct> {
    match conjunct {
        Conjunct::Literal(literal) => complement_of(literal).map(Conjunct::Literal),
        Conjunct::Aggregate(sign, aggregate) => {
            aggregate.guards().all(is_simple).then(|| Conjunct::Aggregate(opposite(*sign), aggregate.clone()))
        }
        Conjunct::Conditional(own) if is_simple(&own.literal) => {
            Some(is_possible([own.condition.clone(), vec![complement_of(&own.literal)?]].concat()))
        }
        _ => None,
    }
}

/// That the condition is assumed for some values of its local variables.
fn is_possible(condition: Vec<Literal>) -> Conjunct {
    let elements =
        vec![Element { tuple: vec![Term::Integer(0)], literal: None, condition, origin: Default::default() }];
    let right = Some(Guard { relation: Relation::Equal, term: Term::Integer(0) });
    Conjunct::Aggregate(
        Sign::Not,
        Box::new(Aggregate {
            function: AggregateFunction::Count,
            elements,
            left: None,
            right,
            origin: Default::default(),
        }),
    )
}

fn is_positive_atom(literal: &Literal) -> bool {
    literal.sign == Sign::Plain && !literal.atoms().is_empty() && !has_term(literal, is_computed)
}

impl Way {
    /// Writes `_` for each variable of its own that stands just once, in a positive atom.
    pub(super) fn with_blanks(mut self) -> Way {
        let singles =
            self.own.iter().filter(|name| occurrences(&self.body[..], name) == 1).cloned().collect_vec();
        for conjunct in self.body.iter_mut().filter(|own| own.literal().is_some_and(is_positive_atom)) {
            replace_terms(conjunct, |term| {
                matches!(term, Term::Variable(name, _) if singles.contains(name))
                    .then(|| Term::Anonymous(Default::default()))
            });
        }
        Way { own: &self.own & &variables(&self.body[..]), ..self }
    }

    pub(super) fn literals(&self) -> Option<Vec<Literal>> {
        self.body.iter().map(|conjunct| conjunct.literal().cloned()).collect()
    }

    /// Conjuncts of which one holds exactly if the way fails.
    pub(super) fn failures(&self) -> Option<Vec<Conjunct>> {
        self.body.iter().map(complement).collect::<Option<_>>().filter(|_| self.own.is_empty())
    }

    /// One conditional literal that holds exactly if the way fails.
    pub(super) fn failure(&self) -> Option<Conjunct> {
        let mut condition = self.literals()?;
        let is_bound_without = |place: &usize| {
            let others = || {
                condition.iter().enumerate().filter(|(other, own)| other != place && is_positive_atom(own))
            };
            (&variables(&condition[*place]) & &self.own)
                .iter()
                .all(|name| others().any(|(_, own)| occurrences(own, name) > 0))
        };
        let last = (0..condition.len())
            .rev()
            .filter(is_bound_without)
            .find_map(|place| Some((place, complement_of(&condition[place])?)));
        let literal = match last.filter(|_| condition.len() > 1) {
            Some((place, literal)) => {
                condition.remove(place);
                literal
            }
            None => Literal::new(Sign::Plain, Proposition::Boolean(false)),
        };
        Some(Conjunct::Conditional(Conditional { literal, condition, origin: Default::default() }))
    }

    /// Conjuncts that all hold exactly if the way is assumed to succeed.
    pub(super) fn assumed(&self) -> Option<Vec<Conjunct>> {
        let each = self.failures().and_then(|failures| failures.iter().map(complement).collect());
        each.or_else(|| Some(vec![is_possible(self.literals()?)]))
    }
}
