//! Relations that are defined without recursion, as views and queries are, and the axioms that say so.
//!
//! A definition is like a set of Datalog rules for one predicate. Its axioms are the two directions of
//! Clark's completion:
//!
//! ```text
//! v(X) :- e(X,Y), p(Y).     if: e(X,Y) ∧ p(Y) → v(X)     only if: v(X) → ∃Y (e(X,Y) ∧ p(Y))
//! ```
//!
//! Trusted: the proofs about views and queries take these axioms as premises.

use itertools::{Itertools, chain};

use super::{Formula, Symbol, Term};

/// The definition of a relation, which holds of just the tuples that its cases give.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Definition {
    pub(crate) cases: Vec<Case>,
    /// True sentences about the functions that occur in the cases.
    pub(crate) laws: Vec<Formula>,
}

/// One rule of a definition. It gives the tuple `head` for all values of the free variables that satisfy
/// `body`. The atoms of the body bind all those variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Case {
    pub(crate) head: Vec<Term>,
    pub(crate) body: Formula,
}

impl Definition {
    /// Returns the sentence that each case implies `relation`.
    pub(crate) fn if_direction(&self, relation: &Symbol) -> Formula {
        Formula::and(
            self.cases.iter().map(|case| case.implies(Formula::atom(relation.clone(), case.head.clone()))),
        )
    }

    /// Returns two sentences. The first says that `relation` implies one of the cases.
    ///
    /// A case with local variables gets an auxiliary predicate that has them as further arguments. For the
    /// module's example, the first sentence is `v(X) → ∃Y aux(X,Y)` and `aux(X,Y) → e(X,Y) ∧ p(Y)`.
    ///
    /// The second says that each such case implies its auxiliary predicate. That keeps a prover from making
    /// up a new `Y` where it already has one. Together the sentences are a conservative extension.
    pub(crate) fn only_if_direction(&self, relation: &Symbol, arity: usize) -> [Formula; 2] {
        let columns = (0..arity).map(|index| Term::numbered_variable("#X", index)).collect_vec();
        let mut alternatives = vec![];
        let mut only_if = vec![];
        let mut auxiliary_rules = vec![];
        for (index, case) in self.cases.iter().enumerate() {
            let (locals, condition) = case.condition_for(&columns);
            // Local variables are those that are no column of the head. A lone literal needs no auxiliary
            // predicate.
            if locals.is_empty() || condition.as_literal().is_some() {
                alternatives.push(Formula::exists(locals, condition));
                continue;
            }
            // Otherwise the case gets its auxiliary predicate, such as `v°0`, and both directions of its
            // definition.
            let auxiliary = Symbol::tagged(format!("{}°{index}", relation.name), relation.tag);
            let auxiliary_atom = |head: &[Term]| {
                let arguments = chain(head.to_vec(), locals.iter().map(Term::from));
                Formula::atom(auxiliary.clone(), arguments.collect())
            };
            alternatives.push(Formula::exists(locals.clone(), auxiliary_atom(&columns)));
            only_if.push(auxiliary_atom(&columns).implies(condition).universal_closure());
            auxiliary_rules.push(case.implies(auxiliary_atom(&case.head)));
        }
        only_if.push(
            Formula::atom(relation.clone(), columns).implies(Formula::or(alternatives)).universal_closure(),
        );
        [only_if, auxiliary_rules].map(Formula::and)
    }

    /// Returns a key that is the same for definitions that differ only in the names of their variables.
    pub(crate) fn canonical_form(&self) -> Vec<Formula> {
        let canonical_case = |case: &Case| {
            let head = Formula::atom(Symbol::named(""), case.head.clone());
            Formula::and([head, case.body.clone()]).universal_closure().with_variables_by_depth()
        };
        self.cases.iter().map(canonical_case).collect()
    }
}

impl Case {
    /// Returns the sentence that the body implies `conclusion`, for all values of the variables.
    fn implies(&self, conclusion: Formula) -> Formula {
        self.body.clone().implies(conclusion).universal_closure()
    }

    /// Whether each variable of the head occurs in the body, as it must unless the body is `⊥`.
    pub(crate) fn is_safe(&self) -> bool {
        let mut head_variables = self.head.iter().flat_map(Term::variables);
        self.body == Formula::FALSE || head_variables.all(|variable| self.body.mentions(&variable))
    }

    /// Returns the case's local variables, and the condition on them under which it gives `tuple`.
    ///
    /// A variable is local unless it is a whole column of the head. For `v(X,X) :- e(X,Y).` and the tuple
    /// `(A,B)`, the result is `Y` and `e(A,Y) ∧ B = A`.
    pub(crate) fn condition_for(&self, tuple: &[Term]) -> (Vec<Symbol>, Formula) {
        let mut head_variables = vec![];
        let mut values = vec![];
        let mut conditions = vec![self.body.clone()];
        for (term, column) in self.head.iter().zip(tuple) {
            match term {
                Term::Variable(variable) if !head_variables.contains(variable) => {
                    head_variables.push(variable.clone());
                    values.push(column.clone());
                }
                // A repeated variable, or any term but a variable, becomes an equation with its column.
                _ => conditions.push(Formula::equal(column, term)),
            }
        }
        let mut locals = Vec::from_iter(self.body.free_variables());
        locals.retain(|variable| !head_variables.contains(variable));
        (locals, Formula::and(conditions).substitute(&head_variables, &values))
    }
}

/// Substitutes each variable that a conjunct of the body equates with a variable or a ground term. So
/// `v(X,Y) :- e(X,Y), Y = a.` becomes `v(X,a) :- e(X,a).`
pub(crate) fn inline_equations(case: Case) -> Case {
    let is_variable_or_ground = |term: &Term| term.as_variable().is_some() || term.variables().is_empty();
    let conjuncts = case.body.clone().conjuncts();
    let assignment =
        conjuncts.iter().find_map(|conjunct| conjunct.as_assignment(|_, value| is_variable_or_ground(value)));
    let Some((variable, value)) = assignment else { return case };
    let inline = &mut |term: &Term| (term.as_variable() == Some(&variable)).then(|| value.clone());
    let head = case.head.iter().map(|term| term.replace(inline)).collect();
    inline_equations(Case { head, body: case.body.replace(inline) })
}
