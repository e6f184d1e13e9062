//! A range-restricted formula as safe Datalog without recursion, whose bodies run from left to right.

use itertools::Itertools;

use crate::asp::syntax as asp;
use crate::asp::syntax::{Relation, Rule, Sign, fresh_variable};
use crate::base::{Map, Name, Origin, Set};
use crate::logic::Tag;
use crate::logic::{Case, Formula, Literal, Predicate, Quantifier, Symbol, Term, without_equations};

/// No predicate gets more rules than this.
const MOST_RULES: usize = 200;

pub(crate) struct Datalog<'d> {
    /// Whether the relation can be read if just the marked arguments are known.
    pub(crate) can_read: &'d dyn Fn(&Symbol, &[bool]) -> bool,
    /// What the schema calls an argument of a relation.
    pub(crate) column: &'d dyn Fn(&Symbol, usize) -> Option<Name>,
    /// A name for the helper with this number.
    pub(crate) helper: &'d dyn Fn(usize) -> Name,
}

impl Datalog<'_> {
    /// The rules for the relation, then those of its helpers, each before those that it needs.
    pub(crate) fn rules(
        &self,
        relation: &Symbol,
        answers: &[Symbol],
        formula: &Formula,
    ) -> Option<Vec<Rule>> {
        let mut pending =
            vec![(relation.clone(), answers.to_vec(), formula.with_distinct_variables(), Vec::new())];
        let (mut rules, mut done) = (Vec::new(), 0);
        while let Some((relation, answers, formula, guards)) = pending.get(done).cloned() {
            done += 1;
            for way in ways(&formula)? {
                let Some((head, own, guards)) = solved(&answers, way, &guards) else { continue };
                let mut negated = |denied: Formula, guards: &[Formula]| {
                    let free = denied.free_variables().into_iter().collect_vec();
                    let helper = Symbol::tagged((self.helper)(pending.len()), Tag::Arity(free.len() as u32));
                    pending.push((helper.clone(), free.clone(), !denied, guards.to_vec()));
                    !Formula::atom(helper, free.iter().map(Term::from).collect())
                };
                let positive = own.iter().chain(&guards).filter(|own| is_atom(own)).cloned().collect_vec();
                let body = own
                    .into_iter()
                    .map(|own| if literal_of(&own).is_some() { own } else { negated(own, &positive) })
                    .collect_vec();
                rules.push(self.rule(&relation, &head, &self.planned(&head, body, guards)?)?);
            }
        }
        Some(rules.into_iter().unique().collect())
    }

    /// The body in an order that runs, with as few of the guards as that takes.
    fn planned(&self, head: &[Term], body: Vec<Formula>, mut guards: Vec<Formula>) -> Option<Vec<Formula>> {
        for spare in guards.clone().iter().rev() {
            let rest = guards.iter().filter(|own| *own != spare).cloned().collect_vec();
            if self.ordered(head, [&body[..], &rest].concat()).is_some() {
                guards = rest;
            }
        }
        self.ordered(head, [body, guards].concat())
    }

    /// An atom comes early if it has a known variable, and tests come last.
    fn ordered(&self, head: &[Term], mut body: Vec<Formula>) -> Option<Vec<Formula>> {
        let (mut plan, mut known) = (Vec::new(), Set::<Symbol>::default());
        while !body.is_empty() {
            let is_ready = |own: &Formula| {
                let marks = |literal: &Literal| {
                    literal
                        .atom
                        .arguments
                        .iter()
                        .map(|term| !matches!(term, Term::Variable(own) if !known.contains(own)))
                        .collect_vec()
                };
                (is_atom(own) || own.free_variables().is_subset(&known))
                    && literal_of(own).is_some_and(|own| {
                        own.relation().is_none_or(|relation| (self.can_read)(relation, &marks(own)))
                    })
            };
            let is_cut_off = |own: &Formula| match known.is_empty() {
                true => !matches!(head.first(), Some(Term::Variable(first)) if own.mentions(first)),
                false => own.free_variables().is_disjoint(&known),
            };
            let ready = body.iter().enumerate().filter(|(_, own)| is_ready(own));
            let next = body.remove(ready.min_by_key(|(_, own)| (!is_atom(own), is_cut_off(own)))?.0);
            known.extend(next.free_variables());
            plan.push(next);
        }
        head.iter().all(|term| !matches!(term, Term::Variable(own) if !known.contains(own))).then_some(plan)
    }

    fn rule(&self, relation: &Symbol, head: &[Term], body: &[Formula]) -> Option<Rule> {
        let head = Literal::new(Predicate::Free(relation.clone()), head.to_vec());
        let literals: Vec<&Literal> =
            [Some(&head)].into_iter().chain(body.iter().map(literal_of)).collect::<Option<_>>()?;
        let places = literals.iter().flat_map(|own| {
            own.atom.arguments.iter().enumerate().map(|(place, term)| (term, (own.relation(), place)))
        });
        let (places, mut taken, mut names) = (places.collect_vec(), Set::default(), Map::default());
        for (term, _) in &places {
            let own = || places.iter().filter(|(other, _)| other == term);
            if let (Term::Variable(variable), 2..) = (term, own().count()) {
                let likes = own().filter_map(|(_, (relation, place))| (self.column)((*relation)?, *place));
                let like = likes.find_or_first(|like| !taken.contains(like)).unwrap_or("X".into());
                let stem = if taken.contains(&like) {
                    like.trim_end_matches(|own: char| own.is_ascii_digit())
                } else {
                    &like
                };
                names.entry(variable).or_insert_with(|| fresh_variable(stem, &mut taken));
            }
        }
        let name = |variable: &Symbol| {
            Some(
                names
                    .get(variable)
                    .cloned()
                    .map_or(asp::Term::Anonymous(Origin::default()), asp::Term::variable),
            )
        };
        let mut written = literals.into_iter().map(|own| written(own, &name));
        Some(Rule::plain([written.next()??], written.collect::<Option<Vec<_>>>()?))
    }
}

fn written(literal: &Literal, name: &dyn Fn(&Symbol) -> Option<asp::Term>) -> Option<asp::Literal> {
    let arguments: Vec<asp::Term> = literal
        .atom
        .arguments
        .iter()
        .map(|own| super::term::with_variables(own, name))
        .collect::<Option<_>>()?;
    if let Some(relation) = literal.relation() {
        let sign = if literal.positive { Sign::Plain } else { Sign::Not };
        return Some(asp::Literal::atom(sign, asp::Atom { name: relation.name.clone(), arguments }));
    }
    let relation = if literal.atom.predicate == Predicate::Equal { Relation::Equal } else { Relation::Less };
    let (relation, [left, right]) =
        (if literal.positive { relation } else { relation.opposite() }, arguments.try_into().ok()?);
    Some(match left {
        asp::Term::Variable(..) => asp::Literal::comparison(left, relation, right),
        _ => asp::Literal::comparison(right, relation.converse(), left),
    })
}

fn is_atom(formula: &Formula) -> bool {
    matches!(formula, Formula::Literal(own) if own.positive && own.relation().is_some())
}

/// The literal that says the formula, with `_` for its bound variables, if there is one.
fn literal_of(formula: &Formula) -> Option<&Literal> {
    match formula {
        Formula::Literal(literal) => Some(literal),
        Formula::Quantified(Quantifier::Forall, variables, body) => literal_of(body).filter(|own| {
            let is_single = |variable: &Symbol| {
                own.atom.arguments.iter().filter(|term| term.mentions(variable)).count() == 1
            };
            !own.positive && own.relation().is_some() && variables.iter().all(is_single)
        }),
        _ => None,
    }
}

/// The formula as a disjunction of conjunctions, of literals and universal formulas.
fn ways(formula: &Formula) -> Option<Vec<Vec<Formula>>> {
    let mut each = formula.parts().iter().map(ways);
    let all = match formula {
        Formula::Literal(_) | Formula::Quantified(Quantifier::Forall, ..) => vec![vec![formula.clone()]],
        Formula::And(_) => each.try_fold(vec![Vec::new()], |all, next| {
            let pairs = all.iter().cartesian_product(next?).map(|(one, other)| [&one[..], &other].concat());
            Some(pairs.take(MOST_RULES + 1).collect())
        })?,
        _ => each.collect::<Option<Vec<_>>>()?.concat(),
    };
    (all.len() <= MOST_RULES).then_some(all)
}

/// The head, the body and the guards without the body's equations, unless those cannot hold.
fn solved(
    answers: &[Symbol],
    body: Vec<Formula>,
    guards: &[Formula],
) -> Option<(Vec<Term>, Vec<Formula>, Vec<Formula>)> {
    let free = guards.iter().flat_map(Formula::free_variables).unique().collect_vec();
    let Case { mut head, body } = without_equations(Case {
        head: answers.iter().chain(&free).map(Term::from).collect(),
        body: Formula::and(body),
    });
    let values = head.split_off(answers.len());
    let guards = guards.iter().map(|own| own.substitute(&free, &values)).unique().collect();
    (body != Formula::FALSE).then(|| (head, body.conjuncts().into_iter().unique().collect(), guards))
}
