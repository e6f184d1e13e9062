//! Encodes a condition of the calculus in first-order logic, and has the hyper prover refute it.
//!
//! A table is a predicate on rows, a column is a function of a row, and `NULL` is a constant. Integers are
//! the logic's own. An aggregate is an uninterpreted function of the outer values that it reads, with
//! *laws*: formulas that hold of it on every database. They may say too little, but never too much.
//!
//! ```text
//! exists (x in t where x.a < MIN (y in u output y.b))      ∃X (t(X) ∧ a(X) ≠ null ∧ m ≠ null ∧ a(X) < m)
//! ```
//!
//! Trusted: every legal database must give a model of the sentences in which the encoded condition has the
//! truth value that it has there.

use std::collections::BTreeSet;

use bumpalo::Bump;
use itertools::Itertools;

use crate::base::effort::{MAX_ENCODED_TERM_SIZE, MAX_ORDERED_LITERALS, MAX_SPLIT_CHOICES};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::prove::{HyperProver, ProofAttempt, ProofOutcome, SearchScope};
use crate::logic::{self, Constructor, Formula, Function, Group, Operator, Symbol};
use crate::proof::Proof;
use crate::sql::calculus::{Extremum, Law, Nulls, Op, Rational, Sort, Term, Terms};
use crate::sql::syntax::{Origin, Type, fold_case, order_in_all_collations};

/// The group of the sentences that say what is to be refuted.
pub(crate) const QUESTION: Group = Group(0);
/// The group of the sentences that hold on every legal database.
const AXIOMS: Group = Group(1);

/// The conditions that hold on every legal database, beyond the keys and `NOT NULL`.
pub(crate) struct Axioms<'t> {
    /// Each with the sorts of the rows that it speaks of.
    facts: Vec<(Term<'t>, Vec<Sort>)>,
}

/// Sentences that, by a checked proof, cannot all hold.
pub(crate) struct Refutation {
    pub(crate) sentences: Vec<(Formula, Group)>,
    pub(super) laws: BTreeSet<Law>,
}

/// What the prover has found out about a condition.
pub(crate) enum Satisfiability<'t> {
    Refuted(Refutation),
    /// It has no proof. The values of the free variables in its last model are only a hint.
    Open(Map<Term<'t>, logic::Term>),
}

impl Refutation {
    /// Searches for the proof, and shows it to `inspect`. Otherwise returns the constants of a model.
    pub(crate) fn find(
        &self,
        budget: &Budget,
        inspect: impl FnOnce(&Proof),
    ) -> Result<Option<Vec<(Symbol, logic::Term)>>, Exhausted> {
        let attempt = ProofAttempt { goal: &self.sentences, admits: None, scope: SearchScope::Global };
        Ok(match HyperProver::default().refute(&attempt, &Bump::new(), budget)? {
            ProofOutcome::Proved(proof) => {
                inspect(&proof);
                None
            }
            ProofOutcome::Open(model) => {
                Some(model.values().map(|(symbol, value)| (symbol.clone(), value)).collect())
            }
            ProofOutcome::Flawed(_) => Some(Vec::new()),
        })
    }

    /// Whether the sentences of a group say what is to be refuted, rather than what holds of all databases.
    pub(crate) fn is_question(group: Group) -> bool {
        group == QUESTION
    }
}

impl<'t> Axioms<'t> {
    pub(crate) fn new(facts: Vec<Term<'t>>) -> Self {
        Axioms {
            facts: facts.into_iter().flat_map(Term::conjuncts).map(|fact| (fact, fact.tables())).collect(),
        }
    }

    /// Tries to refute a condition, whose free variables stand for any rows and values. At `depth` 0 it has
    /// only the facts about single rows, and no laws of aggregates.
    pub(crate) fn refute(
        &self,
        terms: &Terms<'t>,
        condition: Term<'t>,
        depth: usize,
        budget: &Budget,
    ) -> Result<Satisfiability<'t>, Exhausted> {
        let mut encoder = Encoder {
            terms,
            budget,
            constants: condition.variables().collect(),
            depth,
            ..Encoder::new(terms, budget)
        };
        let mut sentences = vec![(encoder.condition(condition)?, QUESTION)];
        for constant in encoder.constants.clone() {
            let term = encoder.value(constant)?;
            sentences.extend(encoder.membership(constant, &term).map(|atom| (atom, QUESTION)));
        }
        let tables = condition.tables();
        encoder.depth = 0;
        for (fact, sorts) in &self.facts {
            if sorts.iter().all(|sort| tables.contains(sort)) && (depth > 0 || !fact.has_nested_subquery()) {
                let sentence = encoder.condition(*fact)?;
                encoder.axioms.push(sentence);
            }
        }
        for &table in &tables {
            encoder.add_keys(table)?;
        }
        encoder.add_literal_orders();
        terms.check()?;
        sentences.extend(encoder.axioms.drain(..).map(|axiom| (axiom, AXIOMS)));
        let refutation = Refutation { sentences, laws: std::mem::take(&mut encoder.laws) };
        let Some(model) = refutation.find(budget, |_| {})? else {
            return Ok(Satisfiability::Refuted(refutation));
        };
        let model: Map<_, _> = model.into_iter().collect();
        let value_of =
            |&constant: &Term<'t>| Some((constant, model.get(&variable_symbol(constant))?.clone()));
        Ok(Satisfiability::Open(encoder.constants.iter().filter_map(value_of).collect()))
    }
}

/// Encodes the terms of one problem.
struct Encoder<'e, 't> {
    terms: &'e Terms<'t>,
    budget: &'e Budget,
    /// The variables that are constants of the problem. All others are bound rows.
    constants: Set<Term<'t>>,
    /// How many more levels of aggregates get their laws.
    depth: usize,
    /// The encoding of each value whose laws have been added.
    values: Map<Term<'t>, logic::Term>,
    /// What each uninterpreted function stands for, by the function's number.
    functions: Set<Meaning<'t>>,
    /// The literals whose ranks are compared, with those ranks, by the type.
    literals: Vec<(Type, Term<'t>, logic::Term)>,
    axioms: Vec<Formula>,
    laws: BTreeSet<Law>,
}

/// What an uninterpreted function stands for.
#[derive(PartialEq, Eq, Hash)]
enum Meaning<'t> {
    /// An operator, with the sorts of its result and its first argument.
    Operator(Op<'t>, Sort, Option<Sort>),
    /// A closed term that stands for a function.
    Abstraction(Term<'t>),
    /// The function that recovers the argument with this index from a result of the operator.
    Inverse(Op<'t>, usize),
    /// The function that tells which operator has put a tie in its place.
    TieBreaker,
}

impl<'e, 't> Encoder<'e, 't> {
    fn new(terms: &'e Terms<'t>, budget: &'e Budget) -> Self {
        let (constants, values, functions, literals, axioms, laws) = Default::default();
        Encoder { terms, budget, constants, depth: 0, values, functions, literals, axioms, laws }
    }

    fn function(&mut self, meaning: Meaning<'t>, arguments: Vec<logic::Term>) -> logic::Term {
        let number = self.functions.insert_full(meaning).0 as u32 + 1;
        // The number of arguments tells apart the sums and products of different lengths.
        let symbol = Symbol::numbered(format!("f{}", arguments.len()), number);
        logic::Term::Apply(Function::Free(symbol), arguments.into())
    }

    /// Returns the atom that a row is in its table, if `variable` is a row.
    fn membership(&self, variable: Term<'t>, term: &logic::Term) -> Option<Formula> {
        let Sort::Row(table) = variable.sort else { return None };
        let name = self.terms.tables.borrow()[table].name.clone();
        Some(Formula::atom(Symbol::numbered(name, table as u32 + 1), vec![term.clone()]))
    }

    /// Adds a law of `term`, for all rows that its bound variables may stand for.
    fn add_law(&mut self, term: Term<'t>, law: Formula) {
        let bound = term.variables().filter(|variable| !self.constants.contains(variable));
        let guards =
            bound.filter_map(|row| self.membership(row, &logic::Term::Variable(variable_symbol(row))));
        let axiom = Formula::and(guards).implies(law).universal_closure();
        self.axioms.push(axiom);
    }

    /// Adds the axioms that rows of a table which agree on a key are one row.
    fn add_keys(&mut self, table: Sort) -> Result<(), Exhausted> {
        let terms = self.terms;
        let rows = [table; 2].map(|sort| terms.fresh(sort, false));
        for (left, right) in terms.keys_of(rows[0]).into_iter().zip(terms.keys_of(rows[1])) {
            let agree = terms.and(left.into_iter().zip(right).map(|(left, right)| terms.equal(left, right)));
            let law = terms.or([terms.not(agree), terms.same(rows[0], rows[1])]);
            let formula = self.condition(law)?;
            self.add_law(law, formula);
        }
        Ok(())
    }

    /// Adds the order of the ranks of literals, as far as all listed collations agree on it.
    fn add_literal_orders(&mut self) {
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

    fn condition(&mut self, condition: Term<'t>) -> Result<Formula, Exhausted> {
        self.budget.spend(4)?;
        let terms = self.terms;
        Ok(match (condition.op, condition.arguments) {
            (Op::And, parts) => {
                Formula::and(parts.iter().map(|&part| self.condition(part)).collect::<Result<Vec<_>, _>>()?)
            }
            (Op::Or, parts) => {
                Formula::or(parts.iter().map(|&part| self.condition(part)).collect::<Result<Vec<_>, _>>()?)
            }
            (Op::Not, &[atom]) => !self.condition(atom)?,
            (Op::Exists, &[block])
                if block.bound_variables().iter().all(|variable| matches!(variable.sort, Sort::Row(_))) =>
            {
                let rows = terms.open(block);
                let symbols = rows.variables.iter().map(|&row| variable_symbol(row)).collect_vec();
                let named = rows.variables.iter().zip(&symbols);
                let members = named.filter_map(|(&row, symbol)| {
                    self.membership(row, &logic::Term::Variable(symbol.clone()))
                });
                let members = Formula::and(members);
                Formula::exists(symbols, Formula::and([members, self.condition(rows.filter)?]))
            }
            (Op::Same | Op::Less | Op::IsNull, _) if let Some(choice) = choice_to_split(condition) => {
                let [test, then, otherwise] = [0, 1, 2].map(|index| choice.arguments[index]);
                let [then, otherwise] =
                    [then, otherwise].map(|value| terms.substitute(condition, [(choice, value)]));
                let test = self.condition(test)?;
                Formula::or([
                    Formula::and([test.clone(), self.condition(then)?]),
                    Formula::and([!test, self.condition(otherwise)?]),
                ])
            }
            (Op::IsNull, &[value]) => is_null(&self.value(value)?),
            (Op::Same, &[left, right]) => Formula::equal(&self.value(left)?, &self.value(right)?),
            (Op::Less, &[left, right]) => {
                let [first, second] = [self.value(left)?, self.value(right)?];
                let tests =
                    [(left, &first), (right, &second)].into_iter().filter(|(side, _)| side.is_nullable);
                Formula::and(tests.map(|(_, term)| !is_null(term)).chain([Formula::less(&first, &second)]))
            }
            // Nothing is known of any other condition.
            _ => is_null(&self.abstraction(condition)?),
        })
    }

    /// Returns the term for a value or a row, and adds its laws when it is first met.
    fn value(&mut self, value: Term<'t>) -> Result<logic::Term, Exhausted> {
        if let Some(known) = self.values.get(&value) {
            return Ok(known.clone());
        }
        self.budget.spend(4)?;
        let term = match value.op {
            Op::Null => return Ok(null()),
            Op::Text(text) => return Ok(string(text)),
            Op::Number(number) if let Some(constant) = number_constant(number, value.sort) => {
                return Ok(constant);
            }
            Op::Variable { .. } if !self.constants.contains(&value) => {
                return Ok(logic::Term::Variable(variable_symbol(value)));
            }
            Op::Variable { .. } => logic::Term::constant(Function::Free(variable_symbol(value))),
            Op::Add(_) | Op::Multiply(_)
                if !value.is_nullable
                    && let Some(polynomial) = self.polynomial(value)? =>
            {
                return Ok(polynomial);
            }
            Op::If | Op::Total | Op::Extremum(..) | Op::Aggregate(_) => self.abstraction(value)?,
            _ => {
                let arguments = value.arguments.iter().map(|&argument| self.value(argument)).try_collect()?;
                let first_sort = value.arguments.first().map(|argument| argument.sort);
                let row_sort = first_sort.filter(|_| matches!(value.op, Op::Column { .. }));
                self.function(Meaning::Operator(value.op, value.sort, row_sort), arguments)
            }
        };
        self.values.insert(value, term.clone());
        let laws = Formula::and([range_of(value, &term), self.laws_of(value, &term)?]);
        self.add_law(value, laws);
        Ok(term)
    }

    /// Applies the uninterpreted function that a term is of the outer values in it.
    fn abstraction(&mut self, term: Term<'t>) -> Result<logic::Term, Exhausted> {
        self.budget.spend(term.size.min(MAX_ENCODED_TERM_SIZE) as usize)?;
        let (function, values) = self.terms.as_function(term);
        let arguments = values.into_iter().map(|value| self.value(value)).try_collect()?;
        Ok(self.function(Meaning::Abstraction(function), arguments))
    }

    /// Returns a sum or a product of integers in the logic's arithmetic, if its constant fits. It has the
    /// right value wherever no operand is `NULL`.
    fn polynomial(&mut self, value: Term<'t>) -> Result<Option<logic::Term>, Exhausted> {
        let (operator, constant, neutral) = match value.op {
            Op::Add(constant) => (Operator::Add, constant, 0),
            Op::Multiply(coefficient) => (Operator::Multiply, coefficient, 1),
            _ => return Ok(None),
        };
        let Some(constant) = number_constant(constant, value.sort).filter(|_| value.sort == Sort::Integer)
        else {
            return Ok(None);
        };
        let mut operands = Vec::from_iter((constant != logic::Term::Number(neutral)).then_some(constant));
        for &operand in value.arguments {
            let direct = self.polynomial(operand)?;
            operands.push(direct.map_or_else(|| self.value(operand), Ok)?);
        }
        Ok(operands.into_iter().reduce(|left, right| logic::Term::apply_operator(operator, &[left, right])))
    }

    /// Returns what is known of `term`, which encodes `value`, by its operator.
    fn laws_of(&mut self, value: Term<'t>, term: &logic::Term) -> Result<Formula, Exhausted> {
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
                let own_rank =
                    self.function(Meaning::Operator(Op::Rank(ty), Sort::Other, None), vec![term.clone()]);
                laws.push(Formula::equal(&own_rank, &self.value(rank)?));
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
                // The row is sought by a value of its own, of which the calculus does not know that it is
                // there.
                let parts = terms.open_all(bag);
                let mut attained = vec![is_null(term)];
                for rows in &parts {
                    let [own, result] = [key(rows.outputs[0]), key(value)];
                    let is_beyond = match kind {
                        Extremum::Min => terms.less(own, result),
                        Extremum::Max => terms.less(result, own),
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

/// Returns a choice within a comparison, outside any block, if it is best encoded by a case for each branch.
/// Other choices get a name, which does not let the laws of arithmetic see their branches.
fn choice_to_split(atom: Term) -> Option<Term> {
    let values = atom.subterms(|part| part == atom || !matches!(part.sort, Sort::Condition | Sort::Bag));
    let choices = values.into_iter().filter(|part| part.op == Op::If).collect_vec();
    choices.first().copied().filter(|_| choices.len() <= MAX_SPLIT_CHOICES)
}

/// Returns the formula that `term`, which encodes `value`, has a value of its sort.
fn range_of(value: Term, term: &logic::Term) -> Formula {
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

/// Returns the constant for a number, if the logic has one that compares with the others as the number does.
///
/// The logic has no real numbers. But its strings are ordered, and there are others between any two of one
/// length, so a decimal of up to 15 digits becomes a string that sorts as its nearest double does.
fn number_constant(number: Rational, sort: Sort) -> Option<logic::Term> {
    if sort == Sort::Integer {
        return i64::try_from(number.to_integer())
            .ok()
            .filter(|number| number.unsigned_abs() < 1 << 60)
            .map(logic::Term::Number);
    }
    let scale = (0..=15).map(|digits| 10i128.pow(digits)).find(|scale| scale % number.denom() == 0)?;
    let digits =
        number.numer().checked_mul(scale / number.denom()).filter(|digits| digits.abs() < 10i128.pow(15))?;
    let double = digits as f64 / scale as f64;
    // The bits of a negative double sort backwards, so they are inverted. The others move above those.
    let sort_key = if double < 0.0 { !double.to_bits() } else { double.to_bits() | 1 << 63 };
    Some(string(&format!("{sort_key:016x} {double}")))
}

fn variable_symbol(variable: Term) -> Symbol {
    let Op::Variable { name, .. } = variable.op else { return Symbol::named("X") };
    Symbol::numbered("X", name as u32)
}

fn string(text: &str) -> logic::Term {
    logic::Term::construct(Constructor::String(text.into()), Vec::new())
}

fn null() -> logic::Term {
    logic::Term::construct(Constructor::Named("null".into()), Vec::new())
}

fn is_null(term: &logic::Term) -> Formula {
    Formula::equal(term, &null())
}
