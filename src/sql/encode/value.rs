//! Values as terms. A function of SQL is a free function, and its *laws* say what all engines agree on.

use itertools::Itertools;

use super::{Scope, SqlEncoder, is_null, null, parameter};
use crate::logic::{Constructor, Formula, Function as Logical, Operator, Symbol, Term};
use crate::sql::syntax::{Constant, Expr, Function, Type};

/// A decimal of so many digits is told from every other by its nearest double.
const EXACT_DIGITS: usize = 15;

/// The number that the digits stand for, if doubles and decimals agree on how it compares with others.
pub(super) fn exact(digits: &str) -> Option<f64> {
    let mantissa = digits.split(['e', 'E']).next().unwrap_or_default().replace(['-', '.'], "");
    digits.parse().ok().filter(|own: &f64| {
        mantissa.trim_matches('0').len() <= EXACT_DIGITS
            && (own.is_normal() || mantissa.trim_matches('0').is_empty())
    })
}

/// Strings are ordered, and there are others between any two of one length, as there are between real numbers.
pub(super) fn real(number: f64) -> Term {
    let bits = (number + 0.0).to_bits();
    let key = if number < 0.0 { !bits } else { bits | 1 << 63 };
    Term::construct(Constructor::String(format!("{key:016x} {}", number + 0.0).into()), Vec::new())
}

impl SqlEncoder<'_> {
    /// Notes something true of all rows of the sources that it mentions.
    pub(super) fn law(&mut self, law: Formula, scope: &Scope) {
        let atoms = law
            .free_variables()
            .into_iter()
            .filter_map(|own| scope.atoms.iter().find(|atom| atom.mentions(&own)));
        self.laws.push(Formula::and(atoms.unique().cloned()).implies(law));
    }

    pub(super) fn value(&mut self, expr: &Expr, scope: &Scope) -> Term {
        match expr.uncast() {
            Expr::Column(source, place, _) => scope.sources[*source][*place].clone(),
            Expr::Parameter(place, kind) => {
                scope.parameters.as_ref().map_or_else(|| parameter(*place, *kind), |own| own[*place].clone())
            }
            Expr::Constant(Constant::Null) => null(),
            Expr::Constant(Constant::Boolean(truth)) => Term::Number(i64::from(*truth)),
            Expr::Constant(Constant::Integer(number)) if number.unsigned_abs() < 1 << 53 => {
                Term::Number(*number)
            }
            Expr::Constant(Constant::Real(digits)) if let Some(number) = exact(digits) => real(number),
            Expr::Constant(Constant::Text(text, kind)) if kind.is_canonical(text) => {
                Term::construct(Constructor::String(text.clone()), Vec::new())
            }
            constant @ Expr::Constant(_) => {
                let term = self.opaque(constant, scope);
                self.law(!is_null(&term), scope);
                term
            }
            cast if let Some(constant) = cast.as_decimal() => self.value(&constant, scope),
            whole @ Expr::Apply(function, _) if function.is_choice() => self.choice(whole, function, scope),
            whole @ Expr::Apply(function, operands)
                if !(whole.sees_types() && operands.iter().any(Expr::is_mixed)) =>
            {
                self.applied(function, operands, scope)
            }
            other => {
                let term = self.opaque(other, scope);
                if other.is_condition() {
                    let [holds, fails] = [true, false].map(|sign| self.condition(other, sign, scope));
                    self.law(
                        by_cases(
                            &term,
                            [(holds, Term::Number(1)), (fails, Term::Number(0)), (Formula::TRUE, null())],
                        ),
                        scope,
                    );
                }
                term
            }
        }
    }

    /// The value as one of this type.
    pub(super) fn converted(&mut self, expr: &Expr, kind: Type, scope: &Scope) -> Term {
        match expr {
            _ if expr.kind() == kind || expr.kind().is_like(kind) || *expr == Expr::NULL => {
                self.value(expr, scope)
            }
            // A collation changes no text.
            _ if matches!(kind, Type::Collated(_))
                && matches!(expr.kind(), Type::Text | Type::Collated(_)) =>
            {
                self.value(expr, scope)
            }
            Expr::Constant(Constant::Integer(number)) if kind.family() == Type::REAL => {
                self.value(&Expr::Constant(Constant::Real(number.to_string().into())), scope)
            }
            Expr::Constant(Constant::Text(text, own))
                if matches!(kind.family(), Type::Date | Type::Timestamp | Type::Padded(_))
                    && (*own == Type::Text || Type::Date.is_canonical(text)) =>
            {
                self.value(&Expr::Constant(Constant::Text(text.clone(), kind)), scope)
            }
            _ => {
                let (operand, conversion) =
                    (self.value(expr, scope), Function::Cast("".into(), kind.family()));
                let term = self.call(
                    Expr::Apply(conversion, vec![Expr::Parameter(0, expr.kind().class())]),
                    vec![operand.clone()],
                );
                self.law(is_null(&term).iff(is_null(&operand)), scope);
                term
            }
        }
    }

    pub(super) fn call(&mut self, template: Expr, arguments: Vec<Term>) -> Term {
        Term::Apply(
            Logical::Free(Symbol::numbered("f", self.functions.insert_full(template).0 as u32)),
            arguments.into(),
        )
    }

    /// Some function of the values within it, which is the same for all expressions of its form.
    pub(super) fn opaque(&mut self, expr: &Expr, scope: &Scope) -> Term {
        let (template, operands) = expr.template();
        let arguments = operands.iter().map(|own| self.value(own, scope)).collect();
        self.call(template, arguments)
    }

    fn choice(&mut self, whole: &Expr, function: &Function, scope: &Scope) -> Term {
        let (template, values) = whole.template();
        let arguments = values.iter().map(|own| self.value(own, scope)).collect_vec();
        let (term, kind) = (self.call(template.clone(), arguments.clone()), whole.kind());
        let (scope, mut cases) = (&Scope { parameters: Some(arguments), ..scope.clone() }, Vec::new());
        for operands in template.operands().chunks(if *function == Function::Case { 2 } else { 1 }) {
            let result = self.converted(&operands[operands.len() - 1], kind, scope);
            let condition = match operands {
                [condition, _] => self.condition(condition, true, scope),
                _ => !is_null(&result),
            };
            cases.push((condition, result));
        }
        self.law(by_cases(&term, cases.into_iter().chain([(Formula::TRUE, null())])), scope);
        term
    }

    fn applied(&mut self, function: &Function, operands: &[Expr], scope: &Scope) -> Term {
        let terms = operands.iter().map(|own| self.value(own, scope)).collect_vec();
        let kinds = operands.iter().map(|own| own.kind().class()).collect_vec();
        let template = |kinds: &[Type]| {
            Expr::Apply(
                function.clone(),
                kinds.iter().enumerate().map(|(place, kind)| Expr::Parameter(place, *kind)).collect(),
            )
        };
        let (term, has_null) =
            (self.call(template(&kinds), terms.clone()), Formula::or(terms.iter().map(is_null)));
        let is_numeric = kinds.iter().all(|own| own.is_numeric());
        let mut laws = vec![if function.is_strict(operands) {
            has_null.clone().implies(is_null(&term))
        } else {
            Formula::TRUE
        }];
        laws.extend((function.is_total() && is_numeric).then(|| is_null(&term).implies(has_null.clone())));
        let linear = match (function, &terms[..]) {
            (Function::Add, _) => Some(Term::operate(Operator::Add, &terms)),
            (Function::Subtract, _) => Some(Term::operate(Operator::Subtract, &terms)),
            (Function::Negate, [only]) => {
                Some(Term::operate(Operator::Subtract, &[Term::Number(0), only.clone()]))
            }
            (Function::Multiply, _) if terms.iter().any(|own| own.number().is_some()) => {
                Some(Term::operate(Operator::Multiply, &terms))
            }
            _ => None,
        };
        if let Some(value) = linear.filter(|_| kinds.iter().all(|own| own.is_whole())) {
            laws.push((!has_null).implies(Formula::and(
                terms.iter().map(Formula::integer).chain([Formula::equal(&term, &value)]),
            )));
        } else if is_numeric && matches!(function, Function::Add | Function::Multiply) {
            let swapped =
                self.call(template(&[kinds[1], kinds[0]]), vec![terms[1].clone(), terms[0].clone()]);
            laws.push(Formula::equal(&term, &swapped));
        }
        self.law(Formula::and(laws), scope);
        term
    }
}

/// That the term is the result of the first case whose condition holds.
fn by_cases(term: &Term, cases: impl IntoIterator<Item = (Formula, Term)>) -> Formula {
    let mut earlier = Vec::new();
    let mut law = |(condition, result): (Formula, Term)| {
        let own =
            Formula::or(earlier.iter().cloned().chain([!condition.clone(), Formula::equal(term, &result)]));
        earlier.push(condition);
        own
    };
    Formula::and(cases.into_iter().map(&mut law))
}
