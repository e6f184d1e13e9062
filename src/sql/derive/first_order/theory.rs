//! The formulas that tell the prover about the encoder's uninterpreted functions: keys, `NULL`, arithmetic,
//! collations and aggregates.
//!
//! Trusted: each formula must hold on every legal database.

use itertools::Itertools;

use super::encoder::{Encoder, Meaning, is_null, string};
use crate::base::Exhausted;
use crate::base::effort::MAX_ORDERED_LITERALS;
use crate::logic::{self, Formula, Operator};
use crate::sql::calculus::{Extremum, Law, Nulls, Op, Rational, Sort, Term};
use crate::sql::syntax::{Origin, Type, fold_case, order_in_all_collations};

impl<'t> Encoder<'_, 't> {
    /// Adds the axioms that rows of a table which agree on a key are one row.
    pub(super) fn add_keys(&mut self, table: Sort) -> Result<(), Exhausted> {
        let terms = self.terms;
        let rows = [table; 2].map(|sort| terms.fresh(sort, false));
        for agree in terms.key_agreements(rows) {
            let law = terms.or([terms.not(agree), terms.same(rows[0], rows[1])]);
            let formula = self.condition(law)?;
            self.add_law(law, formula);
        }
        Ok(())
    }

    /// Adds the order of the ranks of literals, as far as all listed collations agree on it.
    pub(super) fn add_literal_orders(&mut self) {
        for ((ty, first, left), (other_type, second, right)) in
            self.literals.iter().take(MAX_ORDERED_LITERALS).tuple_combinations()
        {
            let order = match (first.op, second.op) {
                (Op::Text(first), Op::Text(second)) => order_in_all_collations(first, second),
                (Op::Number(first), Op::Number(second)) if *ty == Type::ANY => Some(first.cmp(&second)),
                _ => None,
            };
            match order.filter(|_| ty == other_type) {
                Some(std::cmp::Ordering::Less) => self.axioms.push(Formula::less(left, right)),
                Some(std::cmp::Ordering::Greater) => self.axioms.push(Formula::less(right, left)),
                _ => {}
            }
        }
    }

    /// Returns what is known of `term`, which encodes `value`, by its operator.
    pub(super) fn laws_of(&mut self, value: Term<'t>, term: &logic::Term) -> Result<Formula, Exhausted> {
        let terms = self.terms;
        let mut laws = Vec::new();
        if value.op.nulls() != Nulls::Unknown && value.is_nullable {
            let has_null =
                self.condition(terms.or(value.arguments.iter().map(|&argument| terms.is_null(argument))))?;
            laws.push(if value.op.nulls() == Nulls::Total {
                has_null.iff(is_null(term))
            } else {
                has_null.implies(is_null(term))
            });
        }
        match (value.op, value.arguments) {
            (Op::If, &[test, then, otherwise]) => {
                let test = self.condition(test)?;
                laws.push(test.clone().implies(Formula::equal(term, &self.value(then)?)));
                laws.push((!test).implies(Formula::equal(term, &self.value(otherwise)?)));
            }
            (Op::Add(_) | Op::Multiply(_), _) if let Some(polynomial) = self.polynomial(value)? => {
                laws.push(Formula::or([is_null(term), Formula::equal(term, &polynomial)]));
            }
            (Op::Quotient(divisor), &[dividend]) => {
                laws.push(quotient_law(&self.value(dividend)?, divisor, term))
            }
            (Op::ToReal | Op::Rank(Type::Text) | Op::TieBreak(_), arguments) => {
                for (index, &argument) in arguments.iter().enumerate() {
                    let recovered = self.function(Meaning::Inverse(value.op, index), vec![term.clone()]);
                    laws.push(Formula::equal(&recovered, &self.value(argument)?));
                }
            }
            (Op::Representative(ty), &[rank, member]) => {
                let its_rank =
                    self.function(Meaning::Operator(Op::Rank(ty), Sort::Other, None), vec![term.clone()]);
                laws.push(Formula::equal(&its_rank, &self.value(rank)?));
                let fits = self.condition(terms.same(terms.rank(member, ty), rank))?;
                laws.push(fits.implies(Formula::equal(term, &self.value(member)?)));
            }
            _ if value.is_aggregate() && self.depth > 0 => {
                self.depth -= 1;
                laws.push(self.aggregate_laws(value, term)?);
                self.depth += 1;
            }
            _ => {}
        }
        match (value.op, value.arguments) {
            (Op::TieBreak(Origin(origin)), _) => {
                laws.push(Formula::equal(
                    &self.function(Meaning::TieBreaker, vec![term.clone()]),
                    &string(&origin.to_string()),
                ));
            }
            (Op::Rank(ty), &[literal])
                if literal.is_constant()
                    && (ty.has_listed_collation() || [Type::Text, Type::ANY].contains(&ty)) =>
            {
                self.literals.push((ty, literal, term.clone()));
                // Under each listed collation, the rank of a plain literal tells its form in lower case.
                if let (Op::Text(text), true) = (literal.op, ty.has_listed_collation())
                    && let Some(folded) = fold_case(text)
                {
                    laws.push(Formula::equal(
                        &self.function(Meaning::Inverse(value.op, 0), vec![term.clone()]),
                        &string(&folded),
                    ));
                }
            }
            (Op::Total, _) if value.is_count() => laws.push(Formula::at_most(&logic::Term::Number(0), term)),
            _ => {}
        }
        Ok(Formula::and(laws))
    }

    /// Returns how an aggregate depends on the rows of its bag.
    fn aggregate_laws(&mut self, value: Term<'t>, term: &logic::Term) -> Result<Formula, Exhausted> {
        let terms = self.terms;
        let mut laws = Vec::new();
        match value.op {
            Op::Total if value.is_count() => {
                self.laws.insert(Law::CountAsQuantifier);
                for count in 1..=2 {
                    let has_rows = self.condition(terms.has_at_least(value.arguments[0], count.into()))?;
                    laws.push(has_rows.iff(Formula::at_most(&logic::Term::Number(count), term)));
                }
            }
            Op::Total => {
                let rows = terms.open(value.arguments[0]);
                let is_zero = terms.same(value, terms.number(Rational::default(), value.sort));
                laws.push(self.condition(terms.or([terms.exists(rows.clone()), is_zero]))?);
                if terms.are_determined(&rows.variables, rows.filter, &[]) {
                    let differs = terms.not(terms.same(rows.outputs[0], value));
                    laws.push(!self.condition(terms.exists(rows.filtered(terms, differs)))?);
                }
            }
            Op::Extremum(kind, ranked) => {
                self.laws.insert(Law::ExtremumAsQuantifier);
                let key = |value| ranked.map_or(value, |ty| terms.rank(value, ty));
                let bag = value.arguments[0];
                laws.push(self.condition(terms.has_rows(bag))?.implies(!is_null(term)));
                // No row is beyond the extremum, and unless that is `NULL`, some row attains it.
                let parts = terms.open_all(bag);
                let mut attained = vec![is_null(term)];
                for rows in &parts {
                    let [member, result] = [key(rows.outputs[0]), key(value)];
                    let is_beyond = match kind {
                        Extremum::Min => terms.less(member, result),
                        Extremum::Max => terms.less(result, member),
                        Extremum::Any => terms.truth(false),
                    };
                    laws.push(!self.condition(terms.exists(rows.filtered(terms, is_beyond)))?);
                    attained.push(
                        self.condition(
                            terms.exists(rows.filtered(terms, terms.same(rows.outputs[0], value))),
                        )?,
                    );
                }
                laws.push(Formula::or(attained));
            }
            _ => {}
        }
        Ok(Formula::and(laws))
    }
}

/// Returns the formula that `term`, which encodes `value`, has a value of its sort.
pub(super) fn range_of(value: Term, term: &logic::Term) -> Formula {
    match (value.sort, value.is_nullable) {
        (Sort::Row(_), _) => Formula::TRUE,
        (Sort::Integer, true) => Formula::or([is_null(term), Formula::integer(term)]),
        (Sort::Integer, false) => Formula::integer(term),
        (_, true) => Formula::TRUE,
        (_, false) => !is_null(term),
    }
}

/// Returns the formula that `quotient` is `dividend / divisor`, rounded towards zero, unless it is `NULL`.
fn quotient_law(dividend: &logic::Term, divisor: i64, quotient: &logic::Term) -> Formula {
    use logic::Term::Number;
    let multiple = logic::Term::apply_operator(Operator::Multiply, &[Number(divisor), quotient.clone()]);
    let remainder = logic::Term::apply_operator(Operator::Subtract, &[dividend.clone(), multiple]);
    let is_between = |low, high| {
        Formula::and([Formula::less(&Number(low), &remainder), Formula::less(&remainder, &Number(high))])
    };
    let is_negative = Formula::less(dividend, &Number(0));
    let by_sign = [
        is_negative.clone().implies(is_between(-divisor, 1)),
        (!is_negative).implies(is_between(-1, divisor)),
    ];
    Formula::or([is_null(quotient), Formula::and(by_sign)])
}
