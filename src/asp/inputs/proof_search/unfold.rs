//! Makes conjectures from a goal: the goal as a constraint, and the cases of one of its atoms.
//!
//! A conjecture is proved like any lemma, so none has to be equivalent to its goal.

use std::sync::Arc;

use itertools::Itertools;

use crate::asp::semantics::head_elements;
use crate::asp::syntax::{
    Atom, Conjunct, Head, Literal, Proposition, Relation, Rule, Sign, Term, Walk, WalkMut, extract_intervals,
    fresh_variable, has_term, is_safe, most_general_atom, rename_apart, replace_terms, substitute, variables,
};
use crate::base::{Name, Origin};

/// Returns `:- b, not h.` for `h :- b.`, and a constraint as it is.
pub(super) fn as_constraint(rule: &Rule) -> Option<Rule> {
    let mut body = rule.body.clone();
    match &rule.head {
        Head::Disjunction(disjuncts) if disjuncts.iter().all(|disjunct| disjunct.condition.is_empty()) => {
            let mut taken = variables(rule);
            for disjunct in disjuncts {
                let (literal, equations) = extract_intervals(disjunct.literal.clone(), &mut taken);
                let sign = if literal.sign == Sign::Not { Sign::Plain } else { Sign::Not };
                body.extend(
                    equations.into_iter().chain([Literal { sign, ..literal }]).map(Conjunct::Literal),
                );
            }
        }
        _ => return None,
    }
    Some(Rule { body, ..Rule::from_literals([], []) })
}

/// Returns the atoms without `not` in the body, each with its position.
pub(super) fn positive_atoms(rule: &Rule) -> impl Iterator<Item = (usize, &Atom)> {
    rule.body.iter().enumerate().filter_map(|(position, conjunct)| match conjunct.literal()? {
        Literal { sign: Sign::Plain, proposition: Proposition::Atom(atom), .. } => Some((position, atom)),
        _ => None,
    })
}

/// Returns the constraint with a variable for each `_` in an atom without `not`.
pub(super) fn with_named_variables(constraint: &Rule) -> Rule {
    let mut taken = variables(constraint);
    let mut result = constraint.clone();
    for (position, _) in positive_atoms(constraint) {
        replace_terms(&mut result.body[position], |term| {
            term.is_anonymous_variable().then(|| Term::variable(fresh_variable("X", &mut taken)))
        });
    }
    result
}

/// Returns the constraint with the conjunct at this position moved to the front.
pub(super) fn starting_at(constraint: &Rule, position: usize) -> Rule {
    let mut result = constraint.clone();
    result.body[..=position].rotate_right(1);
    result
}

/// Returns the constraint once for each head in the `definition` of its first atom, with the body of that
/// head in place of the atom.
pub(super) fn unfold(constraint: &Rule, atom: &Atom, definition: &[Arc<Rule>]) -> Vec<Rule> {
    let mut cases = Vec::new();
    for rule in definition {
        let mut rule = Rule::clone(rule);
        let names = variables(&rule);
        rename_apart(&mut rule, &names, &variables(constraint));
        for (literal, condition) in head_elements(&rule).filter(|(literal, _)| literal.sign == Sign::Plain) {
            for head in literal.atoms().iter().filter(|head| head.predicate() == atom.predicate()) {
                let mut case = Rule { body: rule.body.clone(), ..constraint.clone() };
                case.body.extend(condition.iter().cloned().map(Conjunct::Literal));
                // The body of a choice does not say that the atom is true, so there the atom stays.
                case.body.extend_from_slice(&constraint.body[usize::from(rule.single_head().is_some())..]);
                cases.push(equate(
                    case,
                    atom.arguments.iter().cloned().zip(head.arguments.iter().cloned()).collect(),
                ));
            }
        }
    }
    cases
}

/// Adds the equations to the body, or applies one as a substitution where it can be.
fn equate(mut rule: Rule, mut equations: Vec<(Term, Term)>) -> Rule {
    let is_plain = |term: &Term| !has_term(term, |part| part.is_computed() || part.is_multivalued());
    while let Some((left, right)) = equations.pop() {
        match (&left, &right) {
            _ if left == right || left.is_anonymous_variable() => {}
            (Term::Variable(name, _), value) | (value, Term::Variable(name, _))
                if is_plain(value) && !variables(value).contains(name) =>
            {
                let replacement = |variable: &_| (variable == name).then_some(value);
                substitute(&mut rule, replacement);
                equations
                    .iter_mut()
                    .flat_map(|(left, right)| [left, right])
                    .for_each(|term| substitute(term, replacement));
            }
            _ => rule.body.push(Conjunct::Literal(Literal::comparison(left, Relation::Equal, right))),
        }
    }
    rule
}

/// For `:- p(X,Y), not q(Y,X).` returns the constraints that `q` is closed under the `definition` of `p`.
pub(super) fn closure_conditions(inclusion: &Rule, definition: &[Arc<Rule>]) -> Option<Vec<Rule>> {
    let (Conjunct::Literal(part), Conjunct::Literal(whole)) = inclusion.body.iter().collect_tuple()? else {
        return None;
    };
    let ([part], [whole], Sign::Not) = (part.atoms(), whole.atoms(), whole.sign) else { return None };
    let position_of = |argument: &Term| part.arguments.iter().position(|other| other == argument);
    let order: Vec<usize> = whole.arguments.iter().map(position_of).collect::<Option<_>>()?;
    let condition = |rule: &Arc<Rule>| {
        let mut rule = Rule::clone(rule);
        rule.literals_mut(|literal| {
            for atom in literal.atoms_mut().iter_mut().filter(|atom| atom.predicate() == part.predicate()) {
                let arguments = order.iter().map(|&position| atom.arguments[position].clone()).collect();
                *atom = Atom { name: whole.name.clone(), arguments };
            }
        });
        as_constraint(&rule)
    };
    definition.iter().map(condition).collect()
}

/// For a rule that rules out some of its instances, returns the constraints that one is left, each with the
/// variable in which it may differ. For `next(X,Y) :- d(X), d(Y), X < Y, not between(X,Y).` the one for `Y`
/// is `:- d(X), d(Y), X < Y, not next(X,_).`
pub(super) fn existence_conditions(rule: &Rule) -> Vec<(Rule, Name)> {
    let is_positive = |literal: &&Literal| literal.sign == Sign::Plain;
    let positive = rule.body.iter().filter_map(Conjunct::literal).filter(is_positive).cloned().collect_vec();
    let Some(head) = rule.single_head().filter(|_| positive.len() < rule.body.len()) else {
        return Vec::new();
    };
    let condition = |variable: Name| {
        let mut missing = Literal { sign: Sign::Not, ..head.clone() };
        let blank = Term::Anonymous(Origin::default());
        substitute(&mut missing, |name| (*name == variable).then_some(&blank));
        (Rule::from_literals([], positive.iter().cloned().chain([missing])), variable)
    };
    variables(head).into_iter().map(condition).filter(|(constraint, _)| is_safe(constraint)).collect()
}

/// For a rule that counts up or down, returns the constraints that it reaches each integer on its way to some
/// bound, each with the variable for that integer. For `from(J,T-1) :- from(J,T), T > 1.` one of them is
/// `:- from(J,T), V = 1..T, not from(J,V).`
pub(super) fn range_conditions(rule: &Rule) -> Vec<(Rule, Name)> {
    let Some([head]) = rule.single_head().map(Literal::atoms) else { return Vec::new() };
    let mut bounds = vec![Term::Integer(0), Term::Integer(1)];
    rule.body.literals(|literal| {
        let sides = literal.comparisons().flat_map(|(left, _, right)| [left, right]);
        let ends = sides.flat_map(|side| {
            if let Term::Interval(low, high) = side { vec![&**low, high] } else { vec![side] }
        });
        bounds.extend(ends.filter(|end| variables(*end).is_empty()).cloned());
    });
    let mut conditions = Vec::new();
    for (_, read) in positive_atoms(rule).filter(|(_, read)| read.predicate() == head.predicate()) {
        let steps = head
            .arguments
            .iter()
            .zip(&read.arguments)
            .positions(|(new, old)| new.is_computed() || old.is_computed());
        for (position, bound) in steps.cartesian_product(bounds.iter().unique()) {
            let known = most_general_atom(&head.predicate());
            let variable = Name::from("V");
            let mut reached = known.clone();
            let start = std::mem::replace(&mut reached.arguments[position], Term::variable(variable.clone()));
            for [low, high] in [[bound, &start], [&start, bound]] {
                let range = Term::Interval(Box::new(low.clone()), Box::new(high.clone()));
                let is_in_range =
                    Literal::comparison(Term::variable(variable.clone()), Relation::Equal, range);
                let body = [
                    Literal::atom(Sign::Plain, known.clone()),
                    is_in_range,
                    Literal::atom(Sign::Not, reached.clone()),
                ];
                conditions.push((Rule::from_literals([], body), variable.clone()));
            }
        }
    }
    conditions
}
