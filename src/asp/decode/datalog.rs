//! Turns a range-restricted formula into safe Datalog without recursion, whose bodies run from left to right.
//!
//! Each disjunct of the formula becomes one rule. A universal subformula becomes the negation of a helper:
//!
//! ```text
//! s(X) ∧ ∀Y (¬c(Y) ∨ t(X,Y))      becomes      q(X) :- s(X), not h(X).   h(X) :- s(X), c(Y), not t(X,Y).
//! ```
//!
//! The helper's `s(X)` is a *guard*: a positive atom of the calling rule, repeated to make the helper safe.

use itertools::Itertools;

use super::term::{VariableDecoder, decode_terms};
use crate::asp::syntax::{self as asp, Relation, Rule, Sign, fresh_variable};
use crate::base::effort::MAX_DATALOG_RULES_PER_PREDICATE;
use crate::base::{Map, Name, Origin, Set};
use crate::logic::{Case, Formula, Literal, Predicate, Quantifier, Symbol, Tag, Term, inline_equations};

/// What the decoder needs to know about the schema.
pub(crate) struct DatalogDecoder<'d> {
    /// Tells whether a relation can be read if just the marked arguments are known.
    pub(crate) can_read: &'d dyn Fn(&Symbol, &[bool]) -> bool,
    /// Returns what the schema calls an argument of a relation.
    pub(crate) column: &'d dyn Fn(&Symbol, usize) -> Option<Name>,
    /// Returns a name for the helper with this number.
    pub(crate) helper: &'d dyn Fn(usize) -> Name,
}

/// A relation that needs rules. It holds of `parameters` if `formula` does.
#[derive(Clone)]
struct Definition {
    relation: Symbol,
    parameters: Vec<Symbol>,
    formula: Formula,
    /// Atoms that hold wherever the relation is used, so that its rules may repeat them.
    guards: Vec<Formula>,
}

impl DatalogDecoder<'_> {
    /// Returns rules by which `relation` holds of the variables `answers` exactly if `formula` does. Returns
    /// `None` if they would be too many, or if one of them cannot be written with a body that runs.
    ///
    /// The rules for the relation come first, and those of each helper predicate before those of the helpers
    /// that it needs.
    pub(crate) fn rules(
        &self,
        relation: &Symbol,
        answers: &[Symbol],
        formula: &Formula,
    ) -> Option<Vec<Rule>> {
        let mut definitions = vec![Definition {
            relation: relation.clone(),
            parameters: answers.to_vec(),
            formula: formula.with_distinct_variables(),
            guards: Vec::new(),
        }];
        let mut rules = Set::default();
        // `definitions` is a work list, to which `negate_helper` appends.
        let mut done = 0;
        while let Some(definition) = definitions.get(done).cloned() {
            done += 1;
            for disjunct in disjunctive_normal_form(&definition.formula)? {
                let (case, guards) = definition.solve_equations(disjunct);
                if case.body == Formula::FALSE {
                    continue;
                }
                let mut body = case.body.conjuncts().into_iter().unique().collect_vec();
                // Each conjunct that is no literal becomes `not h(…)`, and the rules for `h` may repeat these
                // atoms.
                let atoms = body.iter().chain(&guards).filter(|part| is_atom(part)).cloned().collect_vec();
                for conjunct in &mut body {
                    if as_literal(conjunct).is_none() {
                        *conjunct = self.negate_helper(conjunct, &atoms, &mut definitions);
                    }
                }
                let body = self.plan_body(&case.head, body, guards)?;
                rules.insert(self.write_rule(&definition.relation, case.head, &body)?);
            }
        }
        Some(Vec::from_iter(rules))
    }

    /// Turns a conjunct that no literal can express into `not h(X)`, for a new helper predicate `h`.
    ///
    /// The definition of `h`, which is the negation of `conjunct`, is appended to `definitions`. `guards` are
    /// positive atoms of the calling rule, which the helper's rules may repeat to be safe.
    fn negate_helper(
        &self,
        conjunct: &Formula,
        guards: &[Formula],
        definitions: &mut Vec<Definition>,
    ) -> Formula {
        let parameters = Vec::from_iter(conjunct.free_variables());
        let relation = Symbol::tagged((self.helper)(definitions.len()), Tag::Arity(parameters.len() as u32));
        let atom = Formula::atom(relation.clone(), parameters.iter().map(Term::from).collect());
        definitions.push(Definition {
            relation,
            parameters,
            formula: !conjunct.clone(),
            guards: guards.to_vec(),
        });
        !atom
    }

    /// Returns the body in an order that can be evaluated from left to right, if there is one. Of the
    /// `guards`, which are atoms that hold wherever the rule is used, it adds only those that it needs for
    /// that.
    fn plan_body(&self, head: &[Term], body: Vec<Formula>, mut guards: Vec<Formula>) -> Option<Vec<Formula>> {
        for index in (0..guards.len()).rev() {
            let guard = guards.remove(index);
            if self.order_body(head, [&body[..], &guards].concat()).is_none() {
                guards.insert(index, guard);
            }
        }
        self.order_body(head, [body, guards].concat())
    }

    /// Orders the body so that each literal can be read when its turn comes, and the head is bound in the
    /// end. Returns `None` if there is no such order.
    ///
    /// Comparisons and negated atoms come last. An atom comes early if it has a bound variable, or at the
    /// start the head's first one.
    fn order_body(&self, head: &[Term], mut body: Vec<Formula>) -> Option<Vec<Formula>> {
        let mut ordered = Vec::new();
        let mut bound = Set::default();
        while !body.is_empty() {
            let is_connected = |conjunct: &Formula| match head.first() {
                _ if !bound.is_empty() => !conjunct.free_variables().is_disjoint(&bound),
                Some(Term::Variable(first)) => conjunct.mentions(first),
                _ => false,
            };
            let ready = body.iter().enumerate().filter(|(_, conjunct)| self.is_ready(conjunct, &bound));
            // `false` is less than `true`, so atoms win, and among them the connected ones.
            let (index, _) =
                ready.min_by_key(|(_, conjunct)| (!is_atom(conjunct), !is_connected(conjunct)))?;
            bound.extend(body[index].free_variables());
            ordered.push(body.remove(index));
        }
        head.iter().all(|term| is_known(term, &bound)).then_some(ordered)
    }

    /// Whether the conjunct can be evaluated once these variables are bound. Only a positive atom binds more.
    fn is_ready(&self, conjunct: &Formula, bound: &Set<Symbol>) -> bool {
        let Some(literal) = as_literal(conjunct) else { return false };
        let known = literal.atom.arguments.iter().map(|term| is_known(term, bound)).collect_vec();
        (is_atom(conjunct) || conjunct.free_variables().is_subset(bound))
            && literal.free_predicate().is_none_or(|relation| (self.can_read)(relation, &known))
    }

    /// Writes a rule whose variables are named after their columns. A variable that occurs once becomes `_`.
    fn write_rule(&self, relation: &Symbol, head: Vec<Term>, body: &[Formula]) -> Option<Rule> {
        let head = Literal::new(Predicate::Free(relation.clone()), head);
        let body: Vec<_> = body.iter().map(as_literal).collect::<Option<_>>()?;
        // For each variable, the name of the column at each of its occurrences.
        let mut columns: Map<_, Vec<_>> = Map::default();
        for literal in [&head].iter().chain(&body) {
            for (index, term) in literal.atom.arguments.iter().enumerate() {
                if let Term::Variable(variable) = term {
                    let column = literal.free_predicate().and_then(|relation| (self.column)(relation, index));
                    columns.entry(variable).or_default().push(column);
                }
            }
        }
        let mut taken = Set::default();
        let mut names = Map::default();
        for (variable, columns) in columns {
            if columns.len() > 1 {
                names.insert(variable, variable_named_after(columns, &mut taken));
            }
        }
        let variable =
            |symbol: &Symbol| names.get(symbol).cloned().or(Some(asp::Term::Anonymous(Origin::default())));
        let body: Option<Vec<_>> = body.iter().map(|literal| write_literal(literal, &variable)).collect();
        Some(Rule::from_literals([write_literal(&head, &variable)?], body?))
    }
}

impl Definition {
    /// Returns the head, the body and the guards of one rule, with the equations of `body` substituted away.
    fn solve_equations(&self, body: Vec<Formula>) -> (Case, Vec<Formula>) {
        // The guards' variables ride along in the head, to learn what is substituted for them.
        let guarded = self.guards.iter().flat_map(Formula::free_variables).unique().collect_vec();
        let head = self.parameters.iter().chain(&guarded).map(Term::from).collect();
        let mut case = inline_equations(Case { head, body: Formula::and(body) });
        let values = case.head.split_off(self.parameters.len());
        (case, self.guards.iter().map(|guard| guard.substitute(&guarded, &values)).unique().collect())
    }
}

/// Returns a variable with the first of the columns' names that is not taken, or else with a numbered name.
fn variable_named_after(columns: Vec<Option<Name>>, taken: &mut Set<Name>) -> asp::Term {
    let name =
        columns.into_iter().flatten().find_or_first(|name| !taken.contains(name)).unwrap_or("X".into());
    let stem = if taken.contains(&name) {
        // The stem loses its digits, so that a second `C1` does not become `C11`.
        name.trim_end_matches(|digit: char| digit.is_ascii_digit())
    } else {
        &name
    };
    asp::Term::variable(fresh_variable(stem, taken))
}

/// Writes an atom or a comparison. A comparison starts with its variable.
fn write_literal(literal: &Literal, variable: VariableDecoder) -> Option<asp::Literal> {
    let arguments = decode_terms(&literal.atom.arguments, variable)?;
    if let Some(relation) = literal.free_predicate() {
        let sign = if literal.positive { Sign::Plain } else { Sign::Not };
        return Some(asp::Literal::atom(sign, asp::Atom { name: relation.name.clone(), arguments }));
    }
    let relation = if literal.atom.predicate == Predicate::Equal { Relation::Equal } else { Relation::Less };
    let relation = if literal.positive { relation } else { relation.opposite() };
    let [left, right] = arguments.try_into().ok()?;
    Some(match left {
        asp::Term::Variable(..) => asp::Literal::comparison(left, relation, right),
        _ => asp::Literal::comparison(right, relation.converse(), left),
    })
}

/// Whether the term is a constant or a bound variable.
fn is_known(term: &Term, bound: &Set<Symbol>) -> bool {
    !matches!(term, Term::Variable(variable) if !bound.contains(variable))
}

/// Whether the formula is a positive atom of a relation.
fn is_atom(formula: &Formula) -> bool {
    matches!(formula, Formula::Literal(literal) if literal.positive && literal.free_predicate().is_some())
}

/// Returns the literal that says the formula, if there is one. `∀Y ¬e(X,Y)` is the literal `not e(X,_)`.
fn as_literal(formula: &Formula) -> Option<&Literal> {
    match formula {
        Formula::Literal(literal) => Some(literal),
        Formula::Quantified(Quantifier::Forall, variables, body) => as_literal(body).filter(|literal| {
            let occurs_once =
                |variable| literal.atom.arguments.iter().filter(|term| term.mentions(variable)).count() == 1;
            !literal.positive && literal.free_predicate().is_some() && variables.iter().all(occurs_once)
        }),
        _ => None,
    }
}

/// Returns the formula as a disjunction of conjunctions of literals and universal formulas, unless that is
/// too long.
///
/// Existential quantifiers are dropped, so their variables must be distinct.
fn disjunctive_normal_form(formula: &Formula) -> Option<Vec<Vec<Formula>>> {
    let mut parts = formula.parts().iter().map(disjunctive_normal_form);
    let disjuncts = match formula {
        Formula::Literal(_) | Formula::Quantified(Quantifier::Forall, ..) => vec![vec![formula.clone()]],
        Formula::And(_) => parts.try_fold(vec![Vec::new()], |product, part| {
            // One disjunct beyond the limit is enough for the test below to fail.
            let pairs = product.iter().cartesian_product(part?).take(MAX_DATALOG_RULES_PER_PREDICATE + 1);
            Some(pairs.map(|(left, right)| [&left[..], &right].concat()).collect())
        })?,
        _ => parts.collect::<Option<Vec<_>>>()?.concat(),
    };
    (disjuncts.len() <= MAX_DATALOG_RULES_PER_PREDICATE).then_some(disjuncts)
}
