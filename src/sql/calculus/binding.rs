//! Binds and substitutes variables.
//!
//! A bound variable is named after the height of its block and its place there, so that blocks which differ
//! only in their names are one node (Axelsson and Claessen, ICFP 2013). To work on a block, one *opens* it,
//! which gives it fresh variables. No bound name is ever free in a term outside this file.
//!
//! Trusted: a substitution must capture no variable.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Op, Sort, Term, Terms};

/// An open block: a row of `outputs` for each assignment to `variables` that passes `filter`.
#[derive(Clone)]
pub(crate) struct Comprehension<'t> {
    pub(crate) variables: Vec<Term<'t>>,
    pub(crate) filter: Term<'t>,
    pub(crate) outputs: Vec<Term<'t>>,
}

/// Terms with what is to stand in their place.
pub(crate) type Substitution<'t> = FxHashMap<Term<'t>, Term<'t>>;

/// The names of bound variables have their height from this bit on, and fresh ones have none.
const HEIGHT_SHIFT: u32 = 40;

impl<'t> Terms<'t> {
    /// Returns a variable that no term has yet.
    pub(crate) fn fresh(&self, sort: Sort, is_nullable: bool) -> Term<'t> {
        self.variable_count.set(self.variable_count.get() + 1);
        self.node(Op::Variable { name: self.variable_count.get(), is_nullable }, sort, [])
    }

    /// Gives a block fresh variables.
    pub(crate) fn open(&self, block: Term<'t>) -> Comprehension<'t> {
        let variables = block.bound_variables().iter().map(|bound| self.fresh(bound.sort, bound.is_nullable));
        self.open_with(block, variables.collect())
    }

    /// Gives a block these variables, which have the sorts of its own.
    pub(crate) fn open_with(&self, block: Term<'t>, variables: Vec<Term<'t>>) -> Comprehension<'t> {
        let bound = block.bound_variables();
        let mut renaming = bound.iter().copied().zip(variables.iter().copied()).collect();
        let mut parts =
            block.arguments[bound.len()..].iter().map(|&part| self.rename(part, bound, &mut renaming));
        let filter = parts.next().unwrap_or(block);
        Comprehension { filter, outputs: parts.collect(), variables }
    }

    /// Opens each block of a bag.
    pub(crate) fn open_all(&self, bag: Term<'t>) -> Vec<Comprehension<'t>> {
        bag.arguments.iter().map(|&block| self.open(block)).collect()
    }

    /// Binds the variables of a comprehension, without applying any law.
    pub(crate) fn close(&self, rows: &Comprehension<'t>) -> Term<'t> {
        self.close_in_order(rows).0
    }

    /// Like [`Self::close`], but also returns the variables in the order that the block gives them. That
    /// order depends on how they are used, and not on their names.
    fn close_in_order(&self, rows: &Comprehension<'t>) -> (Term<'t>, Vec<Term<'t>>) {
        let parts = [&[rows.filter], &rows.outputs[..]].concat();
        let usage = |variable: Term<'t>| {
            let has_peer = rows.variables.iter().filter(|other| other.sort == variable.sort).count() > 1;
            let mut known = FxHashMap::default();
            let shapes = parts.iter().map(|&part| marked_shape(part, variable, &mut known));
            if has_peer { Op::If.shape(Sort::Bag, shapes) } else { 0 }
        };
        let order =
            rows.variables.iter().copied().sorted_by_cached_key(|&variable| (variable.sort, usage(variable)));
        let order = order.collect_vec();
        let height = u64::from(parts.iter().map(|part| part.height).max().unwrap_or(0)) + 1;
        let bound = order.iter().zip(height << HEIGHT_SHIFT..).map(|(variable, name)| {
            self.node(Op::Variable { name, is_nullable: variable.is_nullable }, variable.sort, [])
        });
        let mut arguments = bound.collect_vec();
        let mut renaming = order.iter().copied().zip(arguments.iter().copied()).collect();
        arguments.extend(parts.iter().map(|&part| self.rename(part, &order, &mut renaming)));
        (self.node(Op::Block(order.len()), Sort::Bag, arguments), order)
    }

    /// Splits a term into a closed one, which stands for a function, and the values that it is applied to.
    /// These are the largest values within the term that have a free variable and no bound one.
    pub(crate) fn as_function(&self, term: Term<'t>) -> (Term<'t>, Vec<Term<'t>>) {
        let is_argument = |part: Term<'t>| {
            let is_value = !matches!(part.sort, Sort::Condition | Sort::Bag);
            part != term && is_value && part.variables().next().is_some() && part.is_open()
        };
        let values = term
            .subterms(|part| !is_argument(part))
            .into_iter()
            .filter(|&part| is_argument(part))
            .collect_vec();
        let variables = values.iter().map(|value| self.fresh(value.sort, true)).collect_vec();
        let mut renaming = values.iter().copied().zip(variables.iter().copied()).collect();
        let body = self.rename(term, term.free, &mut renaming);
        let function = Comprehension { variables, filter: self.truth(true), outputs: vec![body] };
        let (closed, order) = self.close_in_order(&function);
        let position = |variable| function.variables.iter().position(|other| other == variable).unwrap_or(0);
        (closed, order.iter().map(|variable| values[position(variable)]).collect())
    }

    /// Replaces the keys of `renaming`, each of which has one of `variables`, without applying any law.
    fn rename(&self, term: Term<'t>, variables: &[Term<'t>], renaming: &mut Substitution<'t>) -> Term<'t> {
        if let Some(&known) = renaming.get(&term) {
            return known;
        }
        if !term.mentions(variables) || self.check().is_err() {
            return term;
        }
        let arguments = term.arguments.iter().map(|&argument| self.rename(argument, variables, renaming));
        let renamed = self.node(term.op, term.sort, arguments.collect_vec());
        renaming.insert(term, renamed);
        renamed
    }

    /// Puts the second term of each pair in place of the first, and normalises the result.
    pub(crate) fn substitute(
        &self,
        term: Term<'t>,
        pairs: impl IntoIterator<Item = (Term<'t>, Term<'t>)>,
    ) -> Term<'t> {
        Replacer::new(self, pairs).replace(term)
    }

    /// Applies the operator of `term` to other arguments, and normalises the result.
    pub(crate) fn rebuild(&self, term: Term<'t>, arguments: Vec<Term<'t>>) -> Term<'t> {
        match (term.op, &arguments[..]) {
            (Op::And, _) => self.and(arguments),
            (Op::Or, _) => self.or(arguments),
            (Op::Not, &[condition]) => self.not(condition),
            (Op::IsNull, &[value]) => self.is_null(value),
            (Op::Same, &[left, right]) => self.same(left, right),
            (Op::Less, &[left, right]) => self.less(left, right),
            (Op::If, &[condition, then, otherwise]) => self.choose(condition, then, otherwise),
            (Op::Column { .. } | Op::SameBag, _) => self.node(term.op, term.sort, arguments),
            _ => self.apply(term.op, term.sort, arguments),
        }
    }
}

/// Applies one substitution to any number of terms.
pub(super) struct Replacer<'r, 't> {
    terms: &'r Terms<'t>,
    replaced: Substitution<'t>,
    /// Whether a term contains one that is to be replaced.
    is_affected: FxHashMap<Term<'t>, bool>,
}

impl<'r, 't> Replacer<'r, 't> {
    pub(super) fn new(terms: &'r Terms<'t>, pairs: impl IntoIterator<Item = (Term<'t>, Term<'t>)>) -> Self {
        let replaced: Substitution = pairs.into_iter().collect();
        Replacer { terms, is_affected: replaced.keys().map(|&term| (term, true)).collect(), replaced }
    }

    fn affects(&mut self, term: Term<'t>) -> bool {
        if let Some(&known) = self.is_affected.get(&term) {
            return known;
        }
        let is_affected = term.arguments.iter().any(|&argument| self.affects(argument));
        self.is_affected.insert(term, is_affected);
        is_affected
    }

    pub(super) fn replace(&mut self, term: Term<'t>) -> Term<'t> {
        if let Some(&known) = self.replaced.get(&term) {
            return known;
        }
        let result = self.replace_within(term);
        if result != term {
            self.replaced.insert(term, result);
        }
        result
    }

    /// Replaces terms within `term`, but not `term` itself.
    pub(super) fn replace_within(&mut self, term: Term<'t>) -> Term<'t> {
        let terms = self.terms;
        if !term.arguments.iter().any(|&argument| self.affects(argument)) || terms.check().is_err() {
            return term;
        }
        match term.op {
            Op::Exists => terms.exists(self.replace_in_block(term.arguments[0])),
            Op::Total => terms.total(self.replace_in_block(term.arguments[0]), term.sort),
            Op::Extremum(kind, ranked) => {
                terms.extremum(kind, ranked, self.replace_in_bag(term.arguments[0]))
            }
            Op::Aggregate(name) => terms.aggregate(name, term.sort, self.replace_in_bag(term.arguments[0])),
            Op::Bag => terms.bag(self.replace_in_bag(term)),
            _ => terms.rebuild(term, term.arguments.iter().map(|&argument| self.replace(argument)).collect()),
        }
    }

    fn replace_in_bag(&mut self, bag: Term<'t>) -> Vec<Comprehension<'t>> {
        bag.arguments.iter().map(|&block| self.replace_in_block(block)).collect()
    }

    fn replace_in_block(&mut self, block: Term<'t>) -> Comprehension<'t> {
        self.replace_in(self.terms.open(block))
    }

    pub(super) fn replace_in(&mut self, rows: Comprehension<'t>) -> Comprehension<'t> {
        let outputs = rows.outputs.iter().map(|&output| self.replace(output)).collect();
        Comprehension { filter: self.replace(rows.filter), outputs, ..rows }
    }
}

impl<'t> Term<'t> {
    /// Returns the variables that a block binds. Only their sorts are of use outside this file.
    pub(crate) fn bound_variables(self) -> &'t [Term<'t>] {
        if let Op::Block(count) = self.op { &self.arguments[..count] } else { &[] }
    }

    /// Whether the term, which may have been found within a block, has none of the variables of such a block.
    pub(crate) fn is_open(self) -> bool {
        self.variables()
            .all(|variable| matches!(variable.op, Op::Variable { name, .. } if name >> HEIGHT_SHIFT == 0))
    }
}

/// Returns a hash of `term` that tells `marked` from all other variables, and ignores their names.
fn marked_shape<'t>(term: Term<'t>, marked: Term<'t>, known: &mut FxHashMap<Term<'t>, u64>) -> u64 {
    if term == marked || !term.mentions(&[marked]) {
        return term.shape.wrapping_add((term == marked).into());
    }
    if let Some(&shape) = known.get(&term) {
        return shape;
    }
    let shape = term
        .op
        .shape(term.sort, term.arguments.iter().map(|&argument| marked_shape(argument, marked, known)));
    known.insert(term, shape);
    shape
}
