//! The ways in which an atom can be derived: the body of each rule for its predicate, fitted to its arguments.

use crate::asp::encode::Constants;
use crate::asp::syntax::{
    Atom, Conjunct, Literal, Predicate, Relation, Rule, Sign, Term, UnaryOperator, Walk, fresh_variable,
    global_variables, has_pool, has_term, occurrences, rename_apart, replace_terms, substitute, variables,
};
use crate::base::{Name, Set};

/// Rules with one plain atom of the predicate for their head, and none in their body.
pub(super) struct Definition<'d> {
    pub(super) predicate: &'d Predicate,
    pub(super) rules: Vec<&'d Rule>,
    pub(super) constants: &'d Constants,
}

/// The atom holds if this body does, for some values of its own variables.
pub(super) struct Way {
    pub(super) body: Vec<Conjunct>,
    pub(super) own: Set<Name>,
}

/// Whether each term has exactly one value.
pub(super) fn is_simple(node: &(impl Walk + ?Sized)) -> bool {
    !has_pool(node) && !has_term(node, |term| is_computed(term) || term.is_plural())
}

/// A negative number is written as an operation, but is none.
pub(super) fn is_computed(term: &Term) -> bool {
    term.is_computed()
        && !matches!(term, Term::Unary(UnaryOperator::Minus, operand) if matches!(**operand, Term::Integer(1..)))
}

impl Definition<'_> {
    /// Whether what is assumed decides it, so that no loop can run through it.
    pub(super) fn is_rigid(&self) -> bool {
        let is_rigid = |part: &Conjunct| {
            part.literal().is_some_and(|own| own.sign != Sign::Plain || own.atoms().is_empty())
        };
        self.rules.iter().all(|rule| rule.body.iter().all(is_rigid))
    }

    /// Their own variables are none of those that are taken.
    pub(super) fn ways(&self, atom: &Atom, taken: &Set<Name>) -> Vec<Way> {
        self.rules.iter().filter_map(|rule| self.way(rule, atom, taken)).collect()
    }

    fn way(&self, rule: &Rule, atom: &Atom, taken: &Set<Name>) -> Option<Way> {
        let mut rule = rule.clone();
        let names = variables(&rule);
        rename_apart(&mut rule, &names, taken);
        let (mut own, mut all, mut asked) =
            (global_variables(&rule), taken | &variables(&rule), atom.arguments.clone());
        replace_terms(&mut asked[..], |term| {
            let name = matches!(term, Term::Anonymous(_)).then(|| fresh_variable("X", &mut all))?;
            own.insert(name.clone());
            Some(Term::variable(name))
        });
        let given = rule.single_head()?.atoms().first()?.arguments.clone();
        let mut open: Vec<[Term; 2]> =
            asked.into_iter().zip(given).map(|(one, other)| [one, other]).rev().collect();
        let mut equations = Vec::new();
        while let Some([one, other]) = open.pop() {
            let defines = |(side, value): &(&Term, &Term)| {
                matches!(side, Term::Variable(name, _) if own.contains(name) && occurrences(*value, name) == 0)
                    && is_simple(*value)
            };
            if let Some((variable, value)) = [(&one, &other), (&other, &one)].into_iter().find(defines) {
                let value = |name: &Name| (*variable == Term::variable(name.clone())).then_some(value);
                substitute(&mut rule.body[..], value);
                substitute(&mut equations[..], value);
                substitute(open.as_flattened_mut(), value);
                continue;
            }
            match (one, other) {
                (one, other) if one == other && is_simple(&one) => {}
                (Term::Function(f, xs), Term::Function(g, ys)) if f == g && xs.len() == ys.len() => {
                    open.extend(xs.into_iter().zip(ys).map(|(x, y)| [x, y]))
                }
                (one, other) if self.is_constructed(&one) && self.is_constructed(&other) => return None,
                (one, other @ Term::Variable(..)) if !matches!(one, Term::Variable(..)) => {
                    equations.push(equation(other, one))
                }
                (one, other) => equations.push(equation(one, other)),
            }
        }
        let body = [rule.body, equations].concat();
        Some(Way { own: &own & &variables(&body[..]), body })
    }

    /// Whether its outermost symbol stands for itself.
    fn is_constructed(&self, term: &Term) -> bool {
        let may_be_set =
            |name: &Name| self.constants.open.contains_key(name) || self.constants.fixed.contains_key(name);
        !matches!(term, Term::Variable(..)) && !is_computed(term) && !term.as_name().is_some_and(may_be_set)
    }
}

pub(super) fn equation(one: Term, other: Term) -> Conjunct {
    Conjunct::Literal(Literal::comparison(one, Relation::Equal, other))
}
