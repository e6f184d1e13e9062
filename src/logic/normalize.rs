//! Renames bound variables, removes those that an equation defines, and moves quantifiers inwards.
//!
//! Every function returns a formula that is equivalent to its input.
//!
//! Trusted: sentences go through these steps before they become clauses, and no proof covers that.

use itertools::chain;

use super::{Formula, Quantifier, Symbol, Term};

impl Formula {
    /// Prepares the formula for clausification. Each bound variable gets a serial number of its own from the
    /// counter `last_serial`, and those that an equation defines are removed.
    pub(super) fn normalize(&self, last_serial: &mut u32) -> Formula {
        self.rename_bound(&mut vec![], &mut |old, _| old.fresh_variant(last_serial)).apply_one_point_rule()
    }

    /// Numbers the bound variables of a sentence, so that no two quantifiers bind the same one.
    pub(crate) fn with_distinct_variables(&self) -> Formula {
        let mut last_serial = 0;
        self.rename_bound(&mut vec![], &mut |old, _| old.fresh_variant(&mut last_serial))
    }

    /// Numbers the bound variables and gives them all `name`. They then differ from each other, and from the
    /// variables of any formula that does not use that name.
    pub(crate) fn with_variables_called(&self, name: &str) -> Formula {
        let mut last_serial = 0;
        self.rename_bound(&mut vec![], &mut |_, _| Symbol::named(name).fresh_variant(&mut last_serial))
    }

    /// Names each bound variable of a sentence after its depth (its de Bruijn level). Parts that differ only
    /// in the names of their bound variables, such as `∀X p(X)` and `∀Y p(Y)`, then are equal.
    pub(crate) fn with_variables_by_depth(&self) -> Formula {
        self.rename_bound(&mut vec![], &mut |_, depth| Symbol::numbered("X", depth as u32))
    }

    /// Renames each bound variable to what `new_name` returns for it and its depth, and simplifies nothing.
    ///
    /// `scope` has the old and the new name of each variable that is bound further out, the innermost last.
    fn rename_bound(
        &self,
        scope: &mut Vec<(Symbol, Symbol)>,
        new_name: &mut impl FnMut(&Symbol, usize) -> Symbol,
    ) -> Formula {
        let rename = |part: &Formula| part.rename_bound(scope, new_name);
        match self {
            Formula::And(parts) => Formula::And(parts.iter().map(rename).collect()),
            Formula::Or(parts) => Formula::Or(parts.iter().map(rename).collect()),
            Formula::Literal(_) if scope.is_empty() => self.clone(),
            Formula::Literal(literal) => Formula::Literal(literal.replace(&mut |term| {
                let variable = term.as_variable()?;
                // The innermost binding counts. A free variable has none, and keeps its name.
                scope.iter().rfind(|(old, _)| old == variable).map(|(_, new)| new.into())
            })),
            Formula::Quantified(quantifier, variables, body) => {
                let outer_depth = scope.len();
                for variable in variables {
                    scope.push((variable.clone(), new_name(variable, scope.len())));
                }
                let body = body.rename_bound(scope, new_name);
                let renamed = scope.drain(outer_depth..).map(|(_, new)| new).collect();
                Formula::Quantified(*quantifier, renamed, body.into())
            }
        }
    }

    /// Applies the one-point rule everywhere: `∃X (X = a ∧ p(X))` and `∀X (X ≠ a ∨ p(X))` become `p(a)`.
    fn apply_one_point_rule(self) -> Formula {
        let sign = self.is_existential();
        let Formula::Quantified(_, variables, body) = self else {
            return self.map_parts(Formula::apply_one_point_rule);
        };
        // `∀X F` is treated as `¬∃X ¬F`.
        simplify_exists(variables, body.apply_one_point_rule().with_sign(sign)).with_sign(sign)
    }

    /// Reads the formula as an equation between a variable and a value that pass `is_usable`, and returns
    /// those. In an equation between two variables, the later one is tried first as the variable.
    pub(super) fn as_assignment(&self, is_usable: impl Fn(&Symbol, &Term) -> bool) -> Option<(Symbol, Term)> {
        let [left, right] = self.as_literal().filter(|literal| literal.positive)?.atom.as_equation()?;
        for (side, value) in [(right, left), (left, right)] {
            if let Term::Variable(variable) = side
                && is_usable(variable, value)
            {
                return Some((variable.clone(), value.clone()));
            }
        }
        None
    }

    /// Moves each quantifier as far in as splitting junctions allows, and applies the one-point rule on the
    /// way. So `∃X (p(X) ∨ (q(X) ∧ r))` becomes `∃X p(X) ∨ (r ∧ ∃X q(X))`.
    pub(crate) fn miniscope(self) -> Formula {
        match self {
            Formula::Quantified(Quantifier::Exists, variables, body) => {
                variables.iter().rfold(body.miniscope(), push_exists)
            }
            Formula::Quantified(..) => !(!self).miniscope(),
            _ => self.map_parts(Formula::miniscope),
        }
    }
}

/// Builds `∃ variables body`. The quantifier is split over a disjunction, is merged with the existential
/// quantifiers among the conjuncts, and loses each variable that a conjunct defines by an equation.
///
/// For example, `∃X (p(X) ∧ ∃Y (Y = f(X) ∧ q(Y)))` becomes `∃X (p(X) ∧ q(f(X)))`.
fn simplify_exists(mut variables: Vec<Symbol>, body: Formula) -> Formula {
    if let Formula::Or(_) = body {
        return body.map_parts(|disjunct| simplify_exists(variables.clone(), disjunct));
    }
    let mut conjuncts = vec![];
    for conjunct in body.conjuncts() {
        match conjunct {
            Formula::Quantified(Quantifier::Exists, inner_variables, inner_body)
                if !inner_variables.iter().any(|variable| variables.contains(variable)) =>
            {
                variables.extend(inner_variables);
                conjuncts.extend(inner_body.conjuncts());
            }
            _ => conjuncts.push(conjunct),
        }
    }
    // `X = f(X)` defines nothing, so the value must not have the variable.
    let definition = conjuncts.iter().find_map(|conjunct| {
        conjunct.as_assignment(|variable, value| variables.contains(variable) && !value.mentions(variable))
    });
    let body = Formula::and(conjuncts);
    let Some((defined, value)) = definition else { return Formula::exists(variables, body) };
    variables.retain(|variable| *variable != defined);
    simplify_exists(variables, body.substitute(&[defined], &[value]))
}

/// Builds `∃ variable body`, with the quantifier on each disjunct, and there only on the conjuncts that have
/// the variable.
fn push_exists(body: Formula, variable: &Symbol) -> Formula {
    if let Formula::Or(_) = body {
        return body.map_parts(|disjunct| push_exists(disjunct, variable));
    }
    let (inside, outside) = body.partition_conjuncts(|conjunct| conjunct.mentions(variable));
    Formula::and(chain(outside, [simplify_exists(vec![variable.clone()], Formula::and(inside))]))
}
