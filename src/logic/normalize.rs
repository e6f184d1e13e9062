//! Equivalence-preserving steps that move and remove quantifiers.

use super::Symbol;
use super::formula::{Formula, Literal, Predicate, Quantifier};
use super::term::Term;

impl Formula {
    /// An equivalent formula in which each bound variable has an index of its own, counted up from
    /// `next`, and none is bound that an equation defines.
    pub(super) fn normalized(&self, next: &mut u32) -> Formula {
        self.renamed(&mut Vec::new(), &mut numbered_from(next)).without_defined_variables()
    }

    /// The sentence with no variable bound twice.
    pub(crate) fn with_distinct_variables(&self) -> Formula {
        self.renamed(&mut Vec::new(), &mut numbered_from(&mut 0))
    }

    /// The same, with this name for all of them, so that none is a variable of another formula.
    pub(crate) fn with_variables_called(&self, name: &str) -> Formula {
        let (like, mut last) = (Symbol::named(name), 0);
        let mut next = numbered_from(&mut last);
        self.renamed(&mut Vec::new(), &mut |_, depth| next(&like, depth))
    }

    /// The sentence with each variable known by its depth, so that parts that differ only in names are equal.
    pub(crate) fn with_variables_by_depth(&self) -> Formula {
        self.renamed(&mut Vec::new(), &mut |_, depth| Symbol::numbered("X", depth as u32))
    }

    fn renamed(
        &self,
        scope: &mut Vec<(Symbol, Symbol)>,
        next: &mut impl FnMut(&Symbol, usize) -> Symbol,
    ) -> Formula {
        match self {
            Formula::Literal(literal) if scope.is_empty() => Formula::Literal(literal.clone()),
            Formula::Literal(literal) => Formula::Literal(literal.replace(&mut |term| match term {
                Term::Variable(variable) => {
                    scope.iter().rfind(|(old, _)| old == variable).map(|(_, new)| new.into())
                }
                _ => None,
            })),
            Formula::And(parts) => Formula::And(parts.iter().map(|part| part.renamed(scope, next)).collect()),
            Formula::Or(parts) => Formula::Or(parts.iter().map(|part| part.renamed(scope, next)).collect()),
            Formula::Quantified(quantifier, variables, body) => {
                let outer = scope.len();
                for variable in variables {
                    scope.push((variable.clone(), next(variable, scope.len())));
                }
                let body = body.renamed(scope, next);
                Formula::Quantified(
                    *quantifier,
                    scope.drain(outer..).map(|(_, new)| new).collect(),
                    Box::new(body),
                )
            }
        }
    }

    /// The one-point rule, everywhere: `∃x (x = t ∧ F)` is `F` with `t` for `x`, and dually.
    fn without_defined_variables(self) -> Formula {
        match self {
            Formula::Literal(_) => self,
            Formula::And(parts) => Formula::and(parts.into_iter().map(Formula::without_defined_variables)),
            Formula::Or(parts) => Formula::or(parts.into_iter().map(Formula::without_defined_variables)),
            Formula::Quantified(Quantifier::Exists, variables, body) => {
                exists(variables, body.without_defined_variables())
            }
            Formula::Quantified(Quantifier::Forall, variables, body) => {
                !exists(variables, !body.without_defined_variables())
            }
        }
    }

    /// An equivalent formula whose quantifiers have the least scope that splitting junctions allows.
    pub(crate) fn miniscoped(self) -> Formula {
        match self {
            Formula::Literal(_) => self,
            Formula::And(parts) => Formula::and(parts.into_iter().map(Formula::miniscoped)),
            Formula::Or(parts) => Formula::or(parts.into_iter().map(Formula::miniscoped)),
            Formula::Quantified(Quantifier::Exists, variables, body) => {
                variables.iter().rfold(body.miniscoped(), |body, variable| push_exists(variable, body))
            }
            Formula::Quantified(Quantifier::Forall, ..) => !(!self).miniscoped(),
        }
    }
}

fn numbered_from(last: &mut u32) -> impl FnMut(&Symbol, usize) -> Symbol {
    |old, _| {
        *last += 1;
        Symbol::numbered(old.name.clone(), *last)
    }
}

/// `∃ variables body`, split over a disjunction, merged with the existentials among its conjuncts,
/// and without the variables that those conjuncts define.
fn exists(mut variables: Vec<Symbol>, body: Formula) -> Formula {
    if let Formula::Or(parts) = body {
        return Formula::or(parts.into_iter().map(|part| exists(variables.clone(), part)));
    }
    let mut conjuncts = Vec::new();
    for conjunct in body.conjuncts() {
        match conjunct {
            Formula::Quantified(Quantifier::Exists, inner, body)
                if !inner.iter().any(|v| variables.contains(v)) =>
            {
                variables.extend(inner);
                conjuncts.extend(body.conjuncts());
            }
            _ => conjuncts.push(conjunct),
        }
    }
    let defined = conjuncts.iter().find_map(|conjunct| definition(conjunct, &variables));
    let body = Formula::and(conjuncts);
    match defined {
        Some((variable, term)) => {
            variables.retain(|other| *other != variable);
            exists(variables, body.substitute(&[variable], &[term]))
        }
        None => Formula::exists(variables, body),
    }
}

/// The variable that the formula equates with a term, and that term. Later variables go first.
fn definition(formula: &Formula, variables: &[Symbol]) -> Option<(Symbol, Term)> {
    let Formula::Literal(Literal { positive: true, atom }) = formula else { return None };
    let (Predicate::Equal, [left, right]) = (&atom.predicate, &atom.arguments[..]) else { return None };
    [(right, left), (left, right)].into_iter().find_map(|sides| match sides {
        (Term::Variable(variable), term) if variables.contains(variable) && !term.mentions(variable) => {
            Some((variable.clone(), term.clone()))
        }
        _ => None,
    })
}

fn push_exists(variable: &Symbol, body: Formula) -> Formula {
    if let Formula::Or(parts) = body {
        return Formula::or(parts.into_iter().map(|part| push_exists(variable, part)));
    }
    let (inside, outside): (Vec<_>, Vec<_>) =
        body.conjuncts().into_iter().partition(|part| part.mentions(variable));
    Formula::and(outside.into_iter().chain([exists(vec![variable.clone()], Formula::and(inside))]))
}
