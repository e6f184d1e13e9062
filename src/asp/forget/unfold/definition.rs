//! Matches an atom against the rules that define its predicate.
//!
//! Each rule whose head can match gives a *support*: its body, fitted to the atom's arguments. Where matching
//! would need arithmetic, an equation stays in the body.
//!
//! ```text
//! p(X,Y+1) :- e(X,Y).      supports p(a,Z) by      e(a,Y), Z = Y+1
//! ```
//!
//! Trusted: unfolding takes an atom to hold exactly if one of its supports does.

use crate::asp::encode::Constants;
use crate::asp::syntax::{
    Atom, Conjunct, Literal, Predicate, Relation, Rule, Sign, Term, UnaryOperator, Walk, count_occurrences,
    fresh_variable, global_variables, has_pool, has_term, predicates, rename_apart, replace_terms,
    substitute, variables,
};
use crate::base::{Name, Set};

/// All rules for a predicate. Each has one plain atom of it for its head, and none in its body.
pub(super) struct Definition<'d> {
    pub(super) predicate: &'d Predicate,
    pub(super) rules: Vec<&'d Rule>,
    pub(super) constants: &'d Constants,
}

/// One way to derive an atom: it holds if `body` does for some values of the `existential` variables.
pub(super) struct Support {
    pub(super) body: Vec<Conjunct>,
    /// The global variables of the body that the atom does not have.
    pub(super) existential: Set<Name>,
}

/// Whether each term of the node has exactly one value, which rules out arithmetic, intervals, pools and `_`.
pub(super) fn is_simple(node: &(impl Walk + ?Sized)) -> bool {
    !has_pool(node) && !has_term(node, |term| is_operation(term) || term.is_multivalued())
}

/// Whether the literal is a positive atom whose terms each have exactly one value.
pub(super) fn is_simple_atom(literal: &Literal) -> bool {
    is_positive_atom(literal) && is_simple(literal)
}

pub(super) fn is_positive_atom(literal: &Literal) -> bool {
    literal.sign == Sign::Plain && !literal.atoms().is_empty()
}

/// Whether the term is arithmetic, an interval or a call. A negative number is written as an operation, but
/// is none.
pub(super) fn is_operation(term: &Term) -> bool {
    match term {
        Term::Unary(UnaryOperator::Minus, operand) => !matches!(**operand, Term::Integer(1..)),
        _ => term.is_computed(),
    }
}

pub(super) fn is_anonymous(term: &Term) -> bool {
    matches!(term, Term::Anonymous(_))
}

pub(super) fn equation(left: Term, right: Term) -> Conjunct {
    Conjunct::Literal(Literal::comparison(left, Relation::Equal, right))
}

impl Definition<'_> {
    /// Whether the node has the defined predicate.
    pub(super) fn occurs_in(&self, node: &(impl Walk + ?Sized)) -> bool {
        predicates(node).contains(self.predicate)
    }

    /// Whether the bodies have only comparisons and negated atoms, so that no positive loop can run through
    /// it.
    pub(super) fn is_loop_free(&self) -> bool {
        let mut conjuncts = self.rules.iter().flat_map(|rule| &rule.body);
        conjuncts.all(|conjunct| conjunct.literal().is_some_and(|literal| !is_positive_atom(literal)))
    }

    /// Returns the supports of the atom. The variables that they bring in are none of those that are `taken`.
    pub(super) fn supports(&self, atom: &Atom, taken: &Set<Name>) -> Vec<Support> {
        self.rules.iter().filter_map(|rule| self.support(rule, atom, taken)).collect()
    }

    /// Unifies the atom with the head of `rule`, and returns the body that results, unless the two clash.
    ///
    /// `p(X,Y+1) :- e(X,Y).` supports `p(a,Z)` by `e(a,Y), Z = Y+1`. The names in `taken` belong to the rule
    /// that reads the atom, so the variables of `rule` are renamed away from them.
    fn support(&self, rule: &Rule, atom: &Atom, taken: &Set<Name>) -> Option<Support> {
        let names = variables(rule);
        let mut rule = rule.clone();
        rename_apart(&mut rule, &names, taken);
        let mut existential = global_variables(&rule);
        let mut taken = taken | &variables(&rule);
        // Each `_` of the atom is one more existential variable.
        let mut arguments = atom.arguments.clone();
        replace_terms(&mut arguments[..], |term| {
            let name = is_anonymous(term).then(|| fresh_variable("X", &mut taken))?;
            existential.insert(name.clone());
            Some(Term::variable(name))
        });
        let head_arguments = rule.single_head()?.atoms().first()?.arguments.clone();
        let mut pending: Vec<[Term; 2]> =
            arguments.into_iter().zip(head_arguments).map(Into::into).rev().collect();
        let mut equations = Vec::new();
        // Unify pair by pair. What cannot be solved by substitution stays as an equation.
        while let Some([left, right]) = pending.pop() {
            // Only existential variables are substituted, since the others belong to the rule that reads the
            // atom.
            let assignment = [(&left, &right), (&right, &left)].into_iter().find_map(|(side, value)| {
                let Term::Variable(name, _) = side else { return None };
                (existential.contains(name) && count_occurrences(value, name) == 0 && is_simple(value))
                    .then_some((name, value))
            });
            if let Some((variable, value)) = assignment {
                let value_of = |name: &Name| (name == variable).then_some(value);
                substitute(&mut rule.body[..], value_of);
                substitute(&mut equations[..], value_of);
                substitute(pending.as_flattened_mut(), value_of);
                continue;
            }
            match (left, right) {
                (left, right) if left == right && is_simple(&left) => {}
                (Term::Function(left_name, lefts), Term::Function(right_name, rights))
                    if left_name == right_name && lefts.len() == rights.len() =>
                {
                    pending.extend(lefts.into_iter().zip(rights).map(<[_; 2]>::from));
                }
                (left, right) if self.is_constructor(&left) && self.is_constructor(&right) => return None,
                (left, right @ Term::Variable(..)) if !matches!(left, Term::Variable(..)) => {
                    equations.push(equation(right, left));
                }
                (left, right) => equations.push(equation(left, right)),
            }
        }
        let body = [rule.body, equations].concat();
        Some(Support { existential: &existential & &variables(&body[..]), body })
    }

    /// Whether the outermost symbol of the term stands for itself, so that it equals no term with another
    /// one.
    fn is_constructor(&self, term: &Term) -> bool {
        let may_be_set =
            |name| self.constants.open.contains_key(name) || self.constants.fixed.contains_key(name);
        !matches!(term, Term::Variable(..)) && !is_operation(term) && !term.as_name().is_some_and(may_be_set)
    }
}
