//! Reads literals as linear inequalities, and a contradiction among those as a lemma.
//!
//! The reading is the checker's: terms of every kind are numbered in their order, operations on
//! integers are multiplied out, and each product of unknowns is an unknown of its own.

use itertools::{Itertools, chain, iproduct};
use rustc_hash::FxHashMap;

use super::classes::{Class, Classes};
use super::elimination;
use super::elimination::{Answer, Derivation, Form, Spread};
use super::lemmas::Lemmas;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::engine::prove::bank::{Bank, Head, Id, Ids, Signed};
use crate::logic::Operator;
use crate::proof::{Cut, Lemma};

/// Multiplying out stops at this many summands, or factors in one of them.
const LARGEST_PRODUCT: usize = 256;

/// A literal's claim that one of its terms is below the other, or at most the other.
struct Claim {
    literal: Signed,
    lesser: Id,
    greater: Id,
}

pub(super) struct Arithmetic<'c> {
    classes: &'c Classes,
    /// The factors of each unknown.
    unknowns: Set<Ids>,
    forms: FxHashMap<Id, Form>,
    claims: Vec<Claim>,
    inequalities: Vec<Form>,
}

impl<'c> Arithmetic<'c> {
    /// Fails if a number or a product grows too large.
    pub(super) fn new(bank: &Bank, classes: &'c Classes, literals: &[Signed]) -> Option<Self> {
        let (unknowns, forms, claims, inequalities) = Default::default();
        let mut this = Arithmetic { classes, unknowns, forms, claims, inequalities };
        for class in classes.iter().filter(|class| is_numbered(classes, class)) {
            class.members.iter().try_for_each(|&member| this.form(bank, member).map(drop))?;
        }
        for &literal in literals {
            let &[left, right] = bank.arguments(literal.atom) else { continue };
            match (bank.head(literal.atom), literal.positive) {
                (Head::Less, true) => this.claim(literal, left, right, 1)?,
                (Head::Less, false) => this.claim(literal, right, left, 0)?,
                (_, true) if is_numbered(classes, classes.of(left)?) => {
                    this.claim(literal, left, right, 0)?;
                    this.claim(literal, right, left, 0)?;
                }
                _ => {}
            }
        }
        Some(this)
    }

    fn claim(&mut self, literal: Signed, lesser: Id, greater: Id, gap: i128) -> Option<()> {
        let mut difference = self.forms.get(&lesser)?.combine(1, self.forms.get(&greater)?, -1)?;
        difference.constant += gap;
        self.inequalities.push(difference);
        self.claims.push(Claim { literal, lesser, greater });
        Some(())
    }

    /// The operator of a term whose operands are all integers.
    fn operation(&self, bank: &Bank, term: Id) -> Option<Operator> {
        let is_integer = |&operand: &Id| self.classes.of(operand).is_some_and(|c| self.classes.is_integer(c));
        match bank.head(term) {
            Head::Operator(operator) if bank.arguments(term).iter().all(is_integer) => Some(operator),
            _ => None,
        }
    }

    fn form(&mut self, bank: &Bank, term: Id) -> Option<Form> {
        if let Some(form) = self.forms.get(&term) {
            return Some(form.clone());
        }
        let form = match (bank.number(term), self.operation(bank, term)) {
            (Some(number), _) => Form::constant(number.into()),
            (_, Some(operator)) => self.operate(bank, term, operator)?,
            _ => self.unknown(Ids::from_slice(&[term])),
        };
        self.forms.insert(term, form.clone());
        Some(form)
    }

    fn operate(&mut self, bank: &Bank, term: Id, operator: Operator) -> Option<Form> {
        let operands: Vec<Form> =
            bank.arguments(term).iter().map(|&x| self.form(bank, x)).collect::<Option<_>>()?;
        match (operator, &operands[..]) {
            (Operator::Add, [left, right]) => left.combine(1, right, 1),
            (Operator::Subtract, [left, right]) => left.combine(1, right, -1),
            (Operator::Multiply, [left, right]) => self.product(left, right),
            _ => {
                let number =
                    |form: &Form| form.constant.try_into().ok().filter(|_| form.coefficients.is_empty());
                let numbers: Option<Vec<i64>> = operands.iter().map(number).collect();
                Some(match numbers.and_then(|numbers| operator.compute(&numbers)) {
                    Some(value) => Form::constant(value.into()),
                    None => self.unknown(Ids::from_slice(&[term])),
                })
            }
        }
    }

    fn unknown(&mut self, factors: Ids) -> Form {
        Form::unknown(self.unknowns.insert_full(factors).0)
    }

    fn product(&mut self, left: &Form, right: &Form) -> Option<Form> {
        let variable_part = Form { constant: 0, ..right.clone() };
        let mut total = left.combine(right.constant, &variable_part, left.constant)?;
        for (&(x, a), &(y, b)) in iproduct!(&left.coefficients, &right.coefficients) {
            let factors: Ids = itertools::merge(&self.unknowns[x], &self.unknowns[y]).copied().collect();
            if factors.len().max(total.coefficients.len()) > LARGEST_PRODUCT {
                return None;
            }
            total = total.combine(1, &self.unknown(factors), a.checked_mul(b)?)?;
        }
        Some(total)
    }

    pub(super) fn solve(&self, spread: Spread, budget: &Budget) -> Result<Answer, Exhausted> {
        elimination::solve(&self.inequalities, self.unknowns.len(), spread, budget)
    }

    /// The number at this point of each class that has one.
    pub(super) fn numbers(&self, point: &[i128]) -> Option<Vec<Option<i128>>> {
        let number =
            |class: &Class| self.forms.get(&class.leader).map_or(Some(None), |form| form.at(point).map(Some));
        self.classes.iter().map(number).collect()
    }

    /// The term that an unknown stands for.
    pub(super) fn term(&self, bank: &mut Bank, unknown: usize) -> Id {
        let times = |left, right| bank.pair(Head::Operator(Operator::Multiply), left, right);
        self.unknowns[unknown].iter().copied().reduce(times).expect("an unknown has a factor")
    }

    /// States that the literals behind a contradiction do not all hold.
    pub(super) fn refute(&self, bank: &mut Bank, steps: &Map<usize, Derivation>, lemmas: &mut Lemmas) {
        let claims = steps.values().filter_map(|step| match step {
            Derivation::Given(place) => Some(&self.claims[*place]),
            Derivation::Sum(_) => None,
        });
        let used: Set<Signed> = claims.clone().map(|claim| claim.literal).collect();
        let mut operands = Set::default();
        for term in claims.flat_map(|claim| [claim.lesser, claim.greater]) {
            self.collect_operands(bank, term, &mut operands);
        }
        let guards = operands.iter().map(|&operand| bank.integer(operand)).collect_vec();
        let clause = chain(used.iter().copied(), guards).map(|literal| !literal).collect_vec();
        let numbered = |(row, factor)| Some((2 * clause.len() + steps.get_index_of(&row)?, factor));
        let cut = |step: &Derivation| match *step {
            Derivation::Sum(parts) => Cut(parts.into_iter().filter_map(numbered).collect()),
            Derivation::Given(place) => {
                let Claim { literal, lesser, greater } = self.claims[place];
                let reversed =
                    bank.head(literal.atom) == Head::Equal && bank.term(lesser) > bank.term(greater);
                let first = used.get_index_of(&literal).map(|place| 2 * place + usize::from(reversed));
                Cut(first.map(|place| (place, 1)).into_iter().collect())
            }
        };
        let cuts = steps.values().map(cut).collect();
        lemmas.state(clause, Lemma::Linear(cuts));
    }

    /// The operands that must be integers for the term to be read as it was.
    fn collect_operands(&self, bank: &Bank, term: Id, found: &mut Set<Id>) {
        if self.operation(bank, term).is_some() {
            for &operand in bank.arguments(term) {
                if bank.head(operand).is_numeric() {
                    self.collect_operands(bank, operand, found);
                } else {
                    found.insert(operand);
                }
            }
        }
    }
}

fn is_numbered(classes: &Classes, class: &Class) -> bool {
    class.ordered || classes.is_integer(class)
}
