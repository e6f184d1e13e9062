//! Translates a rule into a [`RuleSchema`], and so states what each construct means in clingo.
//!
//! A method that takes a `range` adds to it the variables for the operations and intervals in its terms. So
//! the caller, by choosing the range, chooses what an undefined term drops and what an interval multiplies.
//! In `a :- not p(X+1), q(X).` that is the rule's instance, and in `{ p(X+1) } :- q(X).` only the element.
//!
//! Trusted: every witness is evaluated by the meaning that is given here.

use super::schema::{OpenAggregate, OpenElement, OpenFormula};
use super::{Binder, RuleSchema, head_elements};
use crate::asp::syntax::*;
use crate::base::{Name, Set};

impl RuleSchema {
    /// Translates a rule whose pools have been expanded into the form that the grounder and the evaluator
    /// use.
    ///
    /// An *opaque* rule, such as one with a script call, cannot be evaluated in full. It becomes a constraint
    /// on the part of its body that can, which is enough to show that the rule holds but not that it fails.
    pub(crate) fn new(rule: &Rule) -> RuleSchema {
        if is_opaque(rule) {
            return RuleSchema::opaque(rule);
        }
        let mut translator = RuleTranslator { globals: global_variables(rule), fresh_count: 0 };
        let mut range = Vec::new();
        let conjuncts = rule.body.iter().map(|conjunct| translator.conjunct(conjunct, &mut range));
        let body = OpenFormula::All(conjuncts.collect());
        let head = translator.head(&rule.head, &mut range);
        let mut quantified = Set::default();
        body.collect_quantified(&mut quantified);
        head.collect_quantified(&mut quantified);
        RuleSchema {
            range,
            body,
            head,
            global_variables: translator.globals,
            quantified_predicates: quantified,
            is_opaque: false,
        }
    }

    /// Translates a rule that is not to be evaluated in full into the constraint on the rest of its body.
    pub(crate) fn opaque(rule: &Rule) -> RuleSchema {
        RuleSchema { is_opaque: true, ..RuleSchema::new(&evaluable_constraint(rule)) }
    }
}

/// Translates the parts of one rule. Each method is named after the part that it translates.
struct RuleTranslator {
    globals: Set<Name>,
    fresh_count: usize,
}

impl RuleTranslator {
    fn conjunct(&mut self, conjunct: &Conjunct, range: &mut Vec<Binder>) -> OpenFormula {
        match conjunct {
            Conjunct::Literal(literal) => self.body_literal(literal, range),
            Conjunct::Conditional(conditional) => self.body_conditional(conditional),
            Conjunct::Aggregate(sign, aggregate) => self.body_aggregate(*sign, aggregate, range),
            // This is never reached, since `RuleSchema::new` strips a rule of its theory atoms.
            Conjunct::Theory(..) => OpenFormula::TRUE,
        }
    }

    fn head(&mut self, head: &Head, range: &mut Vec<Binder>) -> OpenFormula {
        match head {
            Head::Disjunction(disjuncts) => {
                OpenFormula::Any(disjuncts.iter().map(|disjunct| self.disjunct(disjunct, range)).collect())
            }
            // The elements are free choices, and the bounds are a constraint on them.
            Head::Aggregate(aggregate) => {
                let choices =
                    aggregate.elements.iter().map(|element| self.choice(aggregate.function, element));
                let mut parts: Vec<_> = choices.collect();
                let guards = self.guards(aggregate.guards(), range);
                if !guards.is_empty() {
                    let bounds = OpenFormula::Aggregate(self.aggregate(aggregate), guards);
                    parts.push(bounds.with_sign(Sign::NotNot));
                }
                OpenFormula::All(parts)
            }
            Head::Theory(_) => OpenFormula::FALSE,
            // A directive such as `#show` derives nothing and excludes nothing.
            Head::Directive(_) => OpenFormula::TRUE,
        }
    }

    /// Translates a literal of a body or a condition. `range` is the list of binders that give the enclosing
    /// variables their values. A positive atom or a comparison is added to it, and so narrows it to the
    /// bindings under which the literal can hold. The formula for such a comparison is then just true.
    fn body_literal(&mut self, literal: &Literal, range: &mut Vec<Binder>) -> OpenFormula {
        match (&literal.proposition, literal.sign) {
            (Proposition::Atom(atom), Sign::Plain) => {
                let atom = self.atom(atom, range);
                range.push(Binder::Match(atom.clone()));
                OpenFormula::Atom(atom)
            }
            (Proposition::Comparison(left, guards), Sign::Plain | Sign::NotNot) => {
                let comparisons = self.chain(left, guards, range);
                range.extend(comparisons);
                OpenFormula::TRUE
            }
            // clingo splits a negated chain before it evaluates anything: `not 1 < X < 5` is `1 >= X` or
            // `X >= 5`, each with a range of its own.
            (Proposition::Comparison(..), Sign::Not) => {
                let mut cases = Vec::new();
                for (left, relation, right) in literal.comparisons() {
                    let opposite = Literal::comparison(left.clone(), relation.opposite(), right.clone());
                    // A single comparison is just turned round, and keeps the enclosing range.
                    if !literal.is_negated_chain() {
                        return self.body_literal(&opposite, range);
                    }
                    cases.push(self.some_instance(&opposite));
                }
                OpenFormula::Any(cases)
            }
            _ => self.nonbinding_literal(literal, range),
        }
    }

    /// Translates a literal that only gets a truth value, and binds no variable.
    fn nonbinding_literal(&mut self, literal: &Literal, range: &mut Vec<Binder>) -> OpenFormula {
        let positive = match &literal.proposition {
            Proposition::Boolean(true) => OpenFormula::TRUE,
            Proposition::Boolean(false) => OpenFormula::FALSE,
            Proposition::Atom(atom) => self.projected_atom(atom, range),
            Proposition::Pool(atoms) => {
                OpenFormula::Any(atoms.iter().map(|atom| self.projected_atom(atom, range)).collect())
            }
            // Binders are the only form of comparison, so this is an `∃` whose range is empty if one fails.
            Proposition::Comparison(left, guards) => {
                OpenFormula::TRUE.exists(self.chain(left, guards, range))
            }
        };
        positive.with_sign(literal.sign)
    }

    /// Translates an atom with an existential quantifier for each `_`, so `not p(X,_)` is `¬∃Y p(X,Y)`.
    fn projected_atom(&mut self, atom: &Atom, range: &mut Vec<Binder>) -> OpenFormula {
        let flat_atom = self.atom(atom, range);
        let mut inner_range = Vec::new();
        if has_term(&atom.arguments[..], Term::is_anonymous_variable) {
            inner_range.push(Binder::Match(flat_atom.clone()));
        }
        OpenFormula::Atom(flat_atom).exists(inner_range)
    }

    /// Says that the literal holds for some value of its terms and its unbound variables.
    fn some_instance(&mut self, literal: &Literal) -> OpenFormula {
        let mut range = Vec::new();
        self.body_literal(literal, &mut range).exists(range)
    }

    /// Says that the literal holds for all values of its terms.
    fn every_instance(&mut self, literal: &Literal) -> OpenFormula {
        let mut range = Vec::new();
        self.nonbinding_literal(literal, &mut range).for_all(range)
    }

    /// Translates a condition into a new range and a conjunction.
    fn condition<'a>(
        &mut self,
        literals: impl IntoIterator<Item = &'a Literal>,
    ) -> (Vec<Binder>, OpenFormula) {
        let mut range = Vec::new();
        let parts = literals.into_iter().map(|literal| self.body_literal(literal, &mut range)).collect();
        (range, OpenFormula::All(parts))
    }

    /// Translates `a : c` in a body, which is `∀ (c → a)`. If `a` has several values, one of them suffices.
    fn body_conditional(&mut self, conditional: &Conditional) -> OpenFormula {
        let (range, condition) = self.condition(&conditional.condition);
        let alternatives = conditional.literal.alternatives();
        let conclusions = alternatives.iter().map(|literal| self.some_instance(literal));
        condition.implies(OpenFormula::Any(conclusions.collect())).for_all(range)
    }

    /// Translates `a : c` in a head, which is `∃ (¬¬c ∧ (c → a))`. If `a` has several values, all must hold.
    fn disjunct(&mut self, disjunct: &Conditional, range: &mut Vec<Binder>) -> OpenFormula {
        let alternatives = disjunct.literal.alternatives();
        if disjunct.condition.is_empty() {
            let conclusions = alternatives.iter().map(|literal| self.nonbinding_literal(literal, range));
            return OpenFormula::All(conclusions.collect());
        }
        let (inner_range, condition) = self.condition(&disjunct.condition);
        let conclusions = alternatives.iter().map(|literal| self.every_instance(literal));
        let implication = condition.clone().implies(OpenFormula::All(conclusions.collect()));
        OpenFormula::All(vec![condition.with_sign(Sign::NotNot), implication]).exists(inner_range)
    }

    /// Translates the permission that an element `t : a : c` of a head aggregate gives: `∀ (c → a ∨ ¬a)`.
    /// It is given only where the tuple `t` is defined and has a weight that the function can use.
    fn choice(&mut self, function: AggregateFunction, element: &Element) -> OpenFormula {
        use AggregateFunction::*;
        let Some(Literal { sign: Sign::Plain, proposition: Proposition::Atom(atom), .. }) = &element.literal
        else {
            return OpenFormula::TRUE;
        };
        let (mut range, condition) = self.condition(&element.condition);
        let atom = OpenFormula::Atom(self.atom(atom, &mut range));
        let weight = self.terms(&element.tuple, &mut range).into_iter().next();
        match (function, weight) {
            (Braces | Count, _) | (Min | Max, Some(_)) => {}
            // `|weight|` is defined only for an integer, so the range loses all other weights.
            (Sum | SumPlus, Some(weight)) => {
                self.term(&Term::Unary(UnaryOperator::Absolute, Box::new(weight)), &mut range);
            }
            (_, None) => return OpenFormula::TRUE,
        }
        condition.implies(OpenFormula::Any(vec![atom.clone(), atom.negated()])).for_all(range)
    }

    /// Translates an aggregate of a body. A guard such as `N = #count { … }` also adds a binder to `range`,
    /// which gives `N` each possible total once the aggregate's global variables are bound.
    fn body_aggregate(&mut self, sign: Sign, aggregate: &Aggregate, range: &mut Vec<Binder>) -> OpenFormula {
        let translated = self.aggregate(aggregate);
        let guards = self.guards(aggregate.guards(), range);
        for guard in &guards {
            if sign == Sign::Plain && guard.relation == Relation::Equal {
                let needed =
                    variables(&aggregate.elements[..]).intersection(&self.globals).cloned().collect();
                range.push(Binder::Assign(guard.term.clone(), Box::new(translated.clone()), needed));
            }
        }
        OpenFormula::Aggregate(translated, guards).with_sign(sign)
    }

    fn aggregate(&mut self, Aggregate { function, elements, .. }: &Aggregate) -> OpenAggregate {
        let elements = elements.iter().map(|element| match (function, &element.literal) {
            (AggregateFunction::Braces, Some(literal)) => self.brace_element(literal, &element.condition),
            _ => {
                let (mut range, condition) = self.condition(element.literal.iter().chain(&element.condition));
                let tuple = self.terms(&element.tuple, &mut range);
                OpenElement { range, tuple, condition }
            }
        });
        OpenAggregate { function: *function, elements: elements.collect() }
    }

    /// Translates an element between bare braces, for which it makes up a tuple. Equal literals count once.
    /// A comparison counts once for each place where it is written, and for each value of its variables and
    /// intervals.
    fn brace_element(&mut self, literal: &Literal, condition: &[Literal]) -> OpenElement {
        // The tuple and the condition must agree on the value of each interval, so those are named first.
        let mut literal = literal.clone();
        let mut tuple_range = Vec::new();
        replace_terms(&mut literal, |term| match term {
            Term::Interval(..) => Some(self.term(term, &mut tuple_range)),
            _ => None,
        });
        let identity = match &mut literal.proposition {
            Proposition::Atom(atom) if literal.sign == Sign::Plain => {
                *atom = self.atom(atom, &mut tuple_range);
                Term::Function(atom.name.clone(), atom.arguments.clone())
            }
            // `not p(_)` is one literal, whatever the `_` may stand for.
            Proposition::Atom(atom) => {
                let mut atom_term = Term::Function(atom.name.clone(), atom.arguments.clone());
                replace_terms(&mut atom_term, |term| {
                    term.is_anonymous_variable().then(|| Term::constant("_"))
                });
                self.term(&atom_term, &mut tuple_range)
            }
            _ => Term::Function(
                self.fresh_name(),
                variables(&literal).into_iter().map(Term::variable).collect(),
            ),
        };
        let (mut range, condition) = self.condition(std::iter::once(&literal).chain(condition));
        range.extend(tuple_range);
        // The sign is part of the tuple, so that `a` and `not not a` count as two.
        OpenElement { range, tuple: vec![Term::Integer(literal.sign as i64), identity], condition }
    }

    /// Returns a binder for each comparison of a chain, and leaves it to the caller where to put them.
    fn chain(&mut self, first: &Term, guards: &[Guard], range: &mut Vec<Binder>) -> Vec<Binder> {
        let mut left = self.term(first, range);
        let mut comparisons = Vec::new();
        for Guard { relation, term } in guards {
            let right = self.term(term, range);
            comparisons.push(Binder::Compare(left, *relation, right.clone()));
            left = right;
        }
        comparisons
    }

    fn guards<'a>(&mut self, guards: impl Iterator<Item = &'a Guard>, range: &mut Vec<Binder>) -> Vec<Guard> {
        guards.map(|guard| Guard { term: self.term(&guard.term, range), ..*guard }).collect()
    }

    fn atom(&mut self, atom: &Atom, range: &mut Vec<Binder>) -> Atom {
        Atom { name: atom.name.clone(), arguments: self.terms(&atom.arguments, range) }
    }

    fn terms(&mut self, terms: &[Term], range: &mut Vec<Binder>) -> Vec<Term> {
        terms.iter().map(|term| self.term(term, range)).collect()
    }

    /// Returns the term with a fresh variable for each operation, interval and `_`. `f(X+1)` becomes `f(V)`,
    /// and the range gains `V = X+1`.
    fn term(&mut self, term: &Term, range: &mut Vec<Binder>) -> Term {
        let mut term = term.clone();
        for child in term.children_mut() {
            *child = self.term(child, range);
        }
        let (Term::Anonymous(_) | Term::Interval(..) | Term::Unary(..) | Term::Binary(..)) = term else {
            return term;
        };
        let name = self.fresh_name();
        match term {
            // An `_` needs no binder of its own, since matching its atom gives it values.
            Term::Anonymous(_) => {}
            Term::Interval(low, high) => range.push(Binder::InInterval(name.clone(), *low, *high)),
            _ => range.push(Binder::Compare(Term::variable(name.clone()), Relation::Equal, term)),
        }
        Term::variable(name)
    }

    /// Returns a new name, which no program can contain.
    fn fresh_name(&mut self) -> Name {
        self.fresh_count += 1;
        smol_str::format_smolstr!("#{}", self.fresh_count)
    }
}

/// Returns whether the rule cannot be evaluated in full, because it has a theory atom, a script call, or
/// something that clingo grounds erratically.
fn is_opaque(rule: &Rule) -> bool {
    let mut is_erratic = clashing_local_variable(rule).is_some();
    rule.body.literals(|literal| is_erratic |= is_erratic_premise(literal));
    for (literal, condition) in head_elements(rule) {
        is_erratic |= is_computed_chain(literal) || condition.iter().any(is_erratic_premise);
    }
    is_erratic
        || matches!(rule.head, Head::Theory(_))
        || rule.body.iter().any(|conjunct| matches!(conjunct, Conjunct::Theory(..)))
        || has_script_call(rule)
}

/// Returns whether a literal of a body or a condition is like `not 1 < X+1 < 5`. clingo splits a negated
/// chain into its comparisons. What an undefined term or an interval then does depends on the comparison that
/// it is in, and on when clingo finds out. In a head, a chain of any sign is taken to be as erratic.
fn is_erratic_premise(literal: &Literal) -> bool {
    literal.sign == Sign::Not && is_computed_chain(literal)
}

/// Returns whether the literal chains two or more comparisons, and has an operation, an interval or a call.
fn is_computed_chain(literal: &Literal) -> bool {
    literal.comparisons().count() > 1 && has_term(literal, Term::is_computed)
}

fn has_script_call(node: &impl Walk) -> bool {
    has_term(node, |term| matches!(term, Term::Call(..)))
}

/// Returns the constraint on those literals of the body that can be evaluated without the rest of the rule.
/// For `a :- p(X), not q(X), X < @f(X).` it is `:- p(X), not q(X).` Wherever it holds, the rule holds too.
pub(super) fn evaluable_constraint(rule: &Rule) -> Rule {
    let literals = rule.body.iter().filter_map(Conjunct::literal);
    let literals = literals.filter(|&literal| !has_script_call(literal) && !is_erratic_premise(literal));
    // Only atoms without arithmetic are relied on to bind. Literals with other variables are dropped, which
    // keeps the constraint safe.
    let mut bound = Set::default();
    for literal in literals.clone() {
        if literal.sign == Sign::Plain && !literal.atoms().is_empty() && !has_term(literal, Term::is_computed)
        {
            bound.extend(variables(literal));
        }
    }
    let body = literals.filter(|&literal| variables(literal).is_subset(&bound));
    Rule { origin: rule.origin, ..Rule::from_literals([], body.cloned()) }
}
