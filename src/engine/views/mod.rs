//! Rewrites a query over the relations that may be read, by interpolation. It knows no query language.
//!
//! Picture two databases that agree on all that may be read. If every answer of the query in the *left* one
//! is also an answer in the *right* one, an interpolant of that entailment is a rewriting.
//!
//! ```text
//! q(X,Z) :- e(X,Y), e(Y,Z).  v(X,Y) :- e(X,Y).     Over v, this is   q(X,Z) :- v(X,Y), v(Y,Z).
//! ```
//!
//! `backchase` looks for a union of joins, and `access_interpolant` for a formula that may also have `∀`.
//! Neither is trusted: callers prove each result again from the [`SchemaTheory`].

mod access_interpolant;
mod backchase;
mod hitting_set;
mod theory;
mod universal_plan;

pub(crate) use self::access_interpolant::find_access_interpolant;
pub(crate) use self::backchase::find_union_of_joins;
pub(crate) use self::theory::{ProofLimits, SchemaTheory, sentence_index};

pub(crate) use self::hitting_set::cheapest_hitting_set;

use crate::base::Exhausted;
use crate::logic::{Formula, Function, Symbol, Term};

/// The result of a search, which may find nothing or run out of its budget.
pub(crate) type SearchResult<T> = Result<Option<T>, Exhausted>;

/// Asks for a formula over the usable accesses that follows from the premise and implies the conclusion.
/// For an equivalent rewriting, both are the query.
#[derive(Clone)]
pub(crate) struct RewritingProblem<'p> {
    pub(crate) premise: Formula,
    pub(crate) conclusion: Formula,
    /// The free variables of the premise and the conclusion.
    pub(crate) answers: Vec<Symbol>,
    /// How many answers, from the first, must come from readable arguments. The rest may be hidden ones.
    pub(crate) visible_answers: usize,
    /// A sentence that holds in both databases.
    pub(crate) context: &'p Formula,
    pub(crate) accesses: &'p [Access],
    /// The indices of the accesses that may be used.
    pub(crate) usable: &'p [usize],
    pub(crate) negation: Negation,
    pub(crate) limits: ProofLimits,
}

/// Whether a join may have negated subgoals.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Negation {
    Never,
    /// Single atoms may be negated, where a join cannot do without.
    OfAtoms,
}

/// One way to read a relation, also known as an access method.
#[derive(Clone)]
pub(crate) struct Access {
    pub(crate) relation: Symbol,
    /// The binding pattern, with one mode for each argument.
    pub(crate) modes: Vec<Mode>,
    pub(crate) kind: AccessKind,
}

/// How an access treats one argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    /// The argument must be known before the relation is read.
    Input,
    /// Reading the relation binds the argument.
    Output,
    /// The argument cannot be read, but may supply an answer that is not shown, such as a row's identity.
    Hidden,
}

/// Whether an access reads stored rows or computes something.
#[derive(Clone)]
pub(crate) enum AccessKind {
    /// A view or a table, with the cost of reading it.
    Stored(usize),
    /// A test, a function or a constant, which costs nothing. Its relation has the tuples worth trying it on.
    Computed {
        /// What holds of a tuple, with [`placeholders`] for its values. For `X < 3` it is `#place0 < 3`.
        meaning: Formula,
        preference: Preference,
    },
}

/// How early a computed access is tried. A later choice is used only if the earlier ones are not enough.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Preference {
    First,
    Second,
    Last,
}

/// A literal in the body of a join.
#[derive(Clone, PartialEq)]
pub(crate) struct Subgoal {
    /// The index of the access that it uses.
    pub(crate) access: usize,
    pub(crate) is_negated: bool,
    /// The number of each argument's variable, or `None` for the anonymous variable `_`.
    pub(crate) arguments: Vec<Option<usize>>,
}

/// A conjunctive query over accesses.
#[derive(Clone, PartialEq)]
pub(crate) struct Join {
    /// The body, in an order that binds each input before it is needed.
    pub(crate) subgoals: Vec<Subgoal>,
    /// The number of each answer's variable.
    pub(crate) answers: Vec<usize>,
}

/// Returns `count` variables with this name, numbered from 0.
pub(crate) fn numbered_variables(name: &'static str, count: usize) -> Vec<Symbol> {
    (0..count as u32).map(|number| Symbol::numbered(name, number)).collect()
}

/// Returns the variables that stand for the arguments of a computed access.
pub(crate) fn placeholders(arity: usize) -> Vec<Symbol> {
    numbered_variables("#place", arity)
}

pub(crate) fn to_terms(variables: &[Symbol]) -> Vec<Term> {
    variables.iter().map(Term::from).collect()
}

/// Returns `count` constants that no input has. The same name gives the same constants.
pub(crate) fn skolem_constants(name: &'static str, count: usize) -> Vec<Term> {
    (0..count).map(|number| skolem_constant(name, number)).collect()
}

fn skolem_constant(name: &'static str, number: usize) -> Term {
    Term::constant(Function::Free(Symbol::numbered(name, number as u32 + 1)))
}

/// Returns the relations in a formula. One that occurs with both signs comes twice.
pub(crate) fn relations_in(formula: &Formula) -> impl Iterator<Item = Symbol> + use<> {
    formula.signed_predicates().into_iter().map(|(relation, _)| relation)
}

impl Access {
    fn cost(&self) -> usize {
        if let AccessKind::Stored(cost) = self.kind { cost } else { 0 }
    }

    /// Returns the preference of a computed access, and `None` for a stored one.
    fn preference(&self) -> Option<Preference> {
        if let AccessKind::Computed { preference, .. } = self.kind { Some(preference) } else { None }
    }

    pub(crate) fn is_stored(&self) -> bool {
        self.preference().is_none()
    }
}

impl Subgoal {
    /// Returns the subgoal as a formula, with `term_of(n)` for the variable numbered `n`.
    /// Anonymous variables are quantified inside the negation: `not v(X,_)` becomes `¬∃Y v(X,Y)`.
    fn to_formula(&self, accesses: &[Access], term_of: impl Fn(usize) -> Term) -> Formula {
        let access = &accesses[self.access];
        let mut anonymous = Vec::new();
        let mut new_anonymous = || {
            let variable = Symbol::numbered("_", anonymous.len() as u32);
            anonymous.push(variable.clone());
            Term::Variable(variable)
        };
        let terms: Vec<Term> = self
            .arguments
            .iter()
            .map(|argument| argument.map_or_else(&mut new_anonymous, &term_of))
            .collect();
        let atom = match &access.kind {
            AccessKind::Stored(_) => Formula::atom(access.relation.clone(), terms),
            AccessKind::Computed { meaning, .. } => meaning.substitute(&placeholders(terms.len()), &terms),
        };
        let formula = Formula::exists(anonymous, atom);
        if self.is_negated { !formula } else { formula }
    }
}

impl Join {
    /// Returns the formula that says that the join has the answer `tuple`.
    pub(crate) fn to_formula(&self, accesses: &[Access], tuple: &[Term]) -> Formula {
        let term_of = |number| Term::Variable(Symbol::numbered("#V", number as u32));
        let subgoals = self.subgoals.iter().map(|subgoal| subgoal.to_formula(accesses, term_of));
        let equations =
            self.answers.iter().zip(tuple).map(|(&answer, term)| Formula::equal(&term_of(answer), term));
        let body = Formula::and(subgoals.chain(equations));
        let local = body.free_variables().into_iter().filter(|variable| variable.name == "#V");
        Formula::exists(local.collect(), body)
    }
}
