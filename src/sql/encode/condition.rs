//! Conditions in three-valued logic: one that is neither true nor false is `NULL`.

use itertools::Itertools;

use super::value::{exact, real};
use super::{Scope, SqlEncoder, is_null, null, variables};
use crate::logic::{Formula, Term};
use crate::sql::syntax::{Comparison, Constant, Expr, Subquery, Type};

/// A longer `IN` is known only to equal itself: a proof would go through its items several times each.
const LONGEST_LIST: usize = 50;

impl SqlEncoder<'_> {
    /// That the condition is true, or with the other sign that it is false.
    pub(super) fn condition(&mut self, expr: &Expr, sign: bool, scope: &Scope) -> Formula {
        let tested = if let Expr::Compare(_, sides) = expr { &sides[..] } else { std::slice::from_ref(expr) };
        for flag in tested.iter().filter(|own| matches!(own, Expr::Column(.., Type::Boolean))) {
            let term = self.value(flag, scope);
            let values = [null(), Term::Number(0), Term::Number(1)];
            self.law(Formula::or(values.iter().map(|own| Formula::equal(&term, own))), scope);
        }
        let signed = |formula: Formula| if sign { formula } else { !formula };
        match expr {
            Expr::Not(inner) => self.condition(inner, !sign, scope),
            Expr::Or(items) if items.len() > LONGEST_LIST => self.opaque_condition(expr, sign, scope),
            Expr::And(parts) | Expr::Or(parts) => {
                let parts = parts.iter().map(|own| self.condition(own, sign, scope)).collect_vec();
                if matches!(expr, Expr::And(_)) == sign { Formula::and(parts) } else { Formula::or(parts) }
            }
            Expr::IsNull(inner) => signed(is_null(&self.value(inner, scope))),
            Expr::IsTrue(inner) => signed(self.condition(inner, true, scope)),
            Expr::Compare(comparison, sides) => self
                .comparison(*comparison, sides, sign, scope)
                .unwrap_or_else(|| self.opaque_condition(expr, sign, scope)),
            Expr::Subquery(subquery @ (Subquery::Exists(_) | Subquery::In(_)), operands) => self
                .subquery(subquery, operands, sign, scope)
                .unwrap_or_else(|| self.opaque_condition(expr, sign, scope)),
            _ if expr.kind().is_whole() => is_nonzero(&self.value(expr, scope), &Term::Number(0), sign),
            _ => is_nonzero(&self.converted(expr, Type::REAL, scope), &real(0.0), sign),
        }
    }

    fn opaque_condition(&mut self, expr: &Expr, sign: bool, scope: &Scope) -> Formula {
        let term = self.opaque(expr, scope);
        if let Expr::Compare(comparison, sides) = expr
            && *comparison != Comparison::Same
        {
            let has_null =
                Formula::or(sides.iter().map(|own| is_null(&self.value(own, scope))).collect_vec());
            self.law(has_null.implies(is_null(&term)), scope);
        }
        is_nonzero(&term, &Term::Number(0), sign)
    }

    /// None if engines convert the two sides in ways of their own.
    fn comparison(
        &mut self,
        comparison: Comparison,
        sides: &[Expr; 2],
        sign: bool,
        scope: &Scope,
    ) -> Option<Formula> {
        let [left, right] = match self.among_integers(sides, scope).filter(|_| comparison != Comparison::Same)
        {
            Some(integers) => integers,
            None if let Some(kind) = self.ranked_type(comparison, sides) => {
                sides.each_ref().map(|side| self.ranked(side, kind, comparison, scope))
            }
            None => {
                let kind = common_type(sides)?;
                sides.each_ref().map(|own| self.converted(own, kind, scope))
            }
        };
        let holds = match comparison {
            Comparison::Same if sign => return Some(Formula::equal(&left, &right)),
            Comparison::Same => return Some(!Formula::equal(&left, &right)),
            // This keeps a long `IN` one clause.
            Comparison::Equal if sign && !is_null(&right) == Formula::TRUE => {
                return Some(Formula::equal(&left, &right));
            }
            Comparison::Equal => Formula::equal(&left, &right),
            Comparison::NotEqual => !Formula::equal(&left, &right),
            Comparison::Less => Formula::less(&left, &right),
            Comparison::LessOrEqual => Formula::at_most(&left, &right),
            Comparison::Greater => Formula::less(&right, &left),
            Comparison::GreaterOrEqual => Formula::at_most(&right, &left),
        };
        Some(Formula::and([!is_null(&left), !is_null(&right), if sign { holds } else { !holds }]))
    }

    /// An integer and a decimal constant that is one too, as two integers.
    fn among_integers(&mut self, sides: &[Expr; 2], scope: &Scope) -> Option<[Term; 2]> {
        let whole = |own: &Expr| match own {
            Expr::Constant(Constant::Real(digits)) => exact(digits)
                .filter(|own| own.fract() == 0.0 && own.abs() < 1e15)
                .map(|own| Expr::integer(own as i64)),
            _ => own.kind().is_whole().then(|| own.clone()),
        };
        Some([whole(&sides[0])?, whole(&sides[1])?].map(|own| self.value(&own, scope)))
    }

    /// None if a parameter reaches into a source, whose relation would then depend on it, or gets a value of another type.
    fn subquery(
        &mut self,
        subquery: &Subquery,
        operands: &[Expr],
        sign: bool,
        scope: &Scope,
    ) -> Option<Formula> {
        let block = Some(subquery.query().as_block())
            .filter(|own| !own.sources.iter().any(|source| source.has_parameters))?;
        let is_mistyped = |part: &Expr| matches!(part, Expr::Parameter(place, kind) if kind.class() != operands[*place].kind().class());
        if block.exprs().flat_map(Expr::parts).any(is_mistyped) {
            return None;
        }
        let parameters = Some(operands.iter().map(|own| self.value(own, scope)).collect());
        let inner = &mut Scope { sources: Vec::new(), parameters, atoms: scope.atoms.clone() };
        let rows = self.rows(&block.sources, &block.filter, inner);
        let test = match (subquery, operands.last()) {
            (Subquery::In(_), Some(sought)) => {
                let equation = Expr::Parameter(operands.len() - 1, sought.kind())
                    .compare(Comparison::Equal, block.outputs[0].clone());
                let decided = self.condition(&equation, sign, inner);
                if sign { decided } else { !decided }
            }
            _ => Formula::TRUE,
        };
        let some = Formula::exists(variables(&inner.sources.concat()), Formula::and([rows, test]));
        Some(if sign { some } else { !some })
    }
}

fn is_nonzero(term: &Term, zero: &Term, sign: bool) -> Formula {
    if sign {
        Formula::and([!is_null(term), !Formula::equal(term, zero)])
    } else {
        Formula::equal(term, zero)
    }
}

/// The type that every engine compares the two as.
fn common_type(sides: &[Expr; 2]) -> Option<Type> {
    let takes = |one: &Expr, other: &Expr| match (one.kind().family(), other.kind(), other) {
        (kind, ..) if *other == Expr::NULL => Some(kind),
        (kind, other, _) if kind.is_like(other) => Some(kind),
        (kind, other, _) if kind.is_numeric() && (other.is_numeric() || matches!(other, Type::Exact(_))) => {
            Some(Type::REAL)
        }
        (kind @ (Type::Date | Type::Timestamp | Type::Padded(_)), Type::Text, Expr::Constant(_))
        | (kind @ Type::Timestamp, Type::Date, Expr::Constant(_)) => Some(kind),
        _ => None,
    };
    takes(&sides[0], &sides[1]).or_else(|| takes(&sides[1], &sides[0]))
}
