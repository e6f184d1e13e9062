//! Encodes literals and conditional literals, in bodies and in heads.
//!
//! `not` always looks at the world there. A term with several values means some value in a body, and all
//! values in a head: `a :- p(1..2)` needs one of the two atoms, and `p(1..2) :- a` derives both.
//!
//! Trusted: every proof about rules takes their literals to mean these formulas.

use smol_str::format_smolstr;

use super::term::{ANONYMOUS, ValueScope};
use super::vocabulary::{HtFormula, symbol_of};
use super::{RuleEncoder, variable_terms};
use crate::asp::syntax::{
    self as asp, Atom, Conditional, Guard, Literal, Proposition, Relation, Sign, Walk, variables,
};
use crate::logic::{Constructor, Formula, Symbol, Term, World};

impl RuleEncoder<'_> {
    /// Encodes a literal as a formula for each world of here-and-there, for one choice of its terms' values.
    ///
    /// `p(1..3)` becomes `p(V)`, and `scope` gets the variable `V` with the condition `1 ≤ V ≤ 3`. The caller
    /// quantifies `scope`, since the place of the literal decides whether all values count or some.
    pub(super) fn literal(&mut self, literal: &Literal, scope: &mut ValueScope) -> HtFormula {
        let sign = literal.sign;
        // A Boolean or a comparison is *rigid*: it is the same in both worlds.
        HtFormula::rigid(match &literal.proposition {
            Proposition::Atom(atom) => return self.atom(sign, atom, scope).0,
            // A pool quantifies the values of each alternative itself, so it needs no `scope`.
            Proposition::Pool(_) => return self.for_some_alternative(literal),
            Proposition::Boolean(value) => signed(sign, Formula::truth(*value)),
            // In `not 1 < X < 3`, an undefined term does not simply drop the rule's instance.
            Proposition::Comparison(left, guards) if sign == Sign::Not && guards.len() > 1 => {
                self.negated_chain(literal, left, guards)
            }
            Proposition::Comparison(left, guards) => signed(sign, self.chain(left, guards, scope)),
        })
    }

    /// Encodes an atom under `sign`, and also returns its arguments.
    ///
    /// Under `not`, each `_` is quantified inside the negation: `not e(X,_)` is `¬∃Y e¹(X,Y)`. The returned
    /// arguments have a marker in the position of such a `_`.
    pub(super) fn atom(&mut self, sign: Sign, atom: &Atom, scope: &mut ValueScope) -> (HtFormula, Vec<Term>) {
        // `inner` keeps the `_` of a negated atom and the side conditions on them. All else moves to `scope`,
        // which the caller quantifies outside the negation.
        let mut inner = ValueScope::default();
        let arguments = self.terms(&atom.arguments, &mut inner);
        scope.variables.extend(
            inner.variables.extract_if(.., |variable| sign == Sign::Plain || variable.name != ANONYMOUS),
        );
        let projected = &inner.variables;
        scope.conditions.extend(
            inner
                .conditions
                .extract_if(.., |condition| !projected.iter().any(|variable| condition.mentions(variable))),
        );
        // Only an atom without `not` depends on the world. Any other is read in the *there* world.
        let at = |world| Formula::atom(symbol_of(&atom.predicate(), world), arguments.clone());
        let formula = match sign {
            Sign::Plain => HtFormula { here: at(World::Here), there: at(World::There) },
            _ => HtFormula::rigid(signed(sign, inner.exists(at(World::There)))),
        };
        let mark = &mut |term: &Term| {
            matches!(term, Term::Variable(variable) if projected.contains(variable)).then(|| marker("_"))
        };
        (formula, arguments.iter().map(|argument| argument.replace(mark)).collect())
    }

    /// Encodes a chain of comparisons such as `X < Y <= Z`. Each term is encoded once.
    fn chain(&mut self, left: &asp::Term, guards: &[Guard], scope: &mut ValueScope) -> Formula {
        let mut left = self.term(left, scope);
        let mut links = Vec::new();
        for guard in guards {
            let right = self.term(&guard.term, scope);
            links.push(compare(&left, guard.relation, &right));
            left = right;
        }
        Formula::and(links)
    }

    /// Encodes `not a < b < c`.
    ///
    /// Where a term is undefined, what clingo makes of the literal depends on the link, on the position in
    /// the rule and on when clingo finds out. In that case it is an unknown atom that only this rule has.
    fn negated_chain(&mut self, literal: &Literal, left: &asp::Term, guards: &[Guard]) -> Formula {
        let mut scope = ValueScope::default();
        let chain = self.chain(left, guards, &mut scope);
        // A scope has variables for intervals and the like, and such a chain never counts as surely defined.
        let defined = if scope.variables.is_empty() { scope.condition() } else { Formula::FALSE };
        let symbol = Symbol::named(format_smolstr!("#undefined {literal} in {}", self.rule));
        let unknown = Formula::atom(symbol, variable_terms(variables(literal)));
        Formula::or([scope.exists(!chain), Formula::and([!defined, unknown])])
    }

    /// Returns a formula that states that the literal holds for some values of its terms, as in a body.
    pub(super) fn for_some_value(&mut self, literal: &Literal) -> HtFormula {
        let mut scope = ValueScope::default();
        self.literal(literal, &mut scope).map(|formula| scope.exists(formula))
    }

    /// Says that some alternative of a pool such as `p(a;b)` holds, for some values of its terms.
    fn for_some_alternative(&mut self, literal: &Literal) -> HtFormula {
        HtFormula::or(literal.alternatives().iter().map(|alternative| self.for_some_value(alternative)))
    }

    /// Returns a formula that states that the literal holds for all values of its terms, as in a head, where
    /// `p(1..2)` derives both atoms. The literal must not be a pool of atoms.
    fn for_all_values(&mut self, literal: &Literal) -> HtFormula {
        let mut scope = ValueScope::default();
        let encoded = match &literal.proposition {
            Proposition::Comparison(left, guards) => {
                HtFormula::rigid(if literal.sign != Sign::Not && guards.len() > 1 {
                    // In a head, `a < b < c` acts like `not a < b < c` in the body.
                    !self.negated_chain(literal, left, guards)
                } else {
                    signed(literal.sign, self.chain(left, guards, &mut scope))
                })
            }
            _ => self.literal(literal, &mut scope),
        };
        encoded.map(|formula| scope.forall(formula))
    }

    /// Encodes the conjunction after a colon.
    pub(super) fn condition(&mut self, literals: &[Literal], scope: &mut ValueScope) -> HtFormula {
        HtFormula::and(literals.iter().map(|literal| self.literal(literal, scope)))
    }

    /// Returns a scope that ranges over the local variables of `node`.
    pub(super) fn local_scope(&self, node: &(impl Walk + ?Sized)) -> ValueScope {
        let locals = &variables(node) - &self.globals;
        ValueScope { variables: locals.into_iter().map(Symbol::named).collect(), conditions: Vec::new() }
    }

    /// Returns scopes for the local variables of the condition, and for those that stand only before the
    /// colon.
    fn conditional_scopes(&self, conditional: &Conditional) -> [ValueScope; 2] {
        let outer = self.local_scope(&conditional.condition[..]);
        let mut inner = self.local_scope(&conditional.literal);
        inner.variables.retain(|variable| !outer.variables.contains(variable));
        [outer, inner]
    }

    /// Encodes `a(X,Y) : c(X)` in a body as `∀X (c → ∃Y a)`.
    pub(super) fn body_conditional(&mut self, conditional: &Conditional) -> HtFormula {
        let [mut outer, inner] = self.conditional_scopes(conditional);
        let condition = self.condition(&conditional.condition, &mut outer);
        let literal = self.for_some_alternative(&conditional.literal).map(|formula| inner.exists(formula));
        condition.implies(literal).map(|formula| outer.forall(formula))
    }

    /// Encodes `a(X,Y) : c(X)` in a head as `∃X (¬¬c ∧ (c → ∀Y a))`. The condition may be empty.
    pub(super) fn disjunct(&mut self, disjunct: &Conditional) -> HtFormula {
        let alternatives = disjunct.literal.alternatives();
        let literal = HtFormula::and(alternatives.iter().map(|alternative| self.for_all_values(alternative)));
        if disjunct.condition.is_empty() {
            return literal;
        }
        let [mut outer, inner] = self.conditional_scopes(disjunct);
        let literal = literal.map(|formula| inner.forall(formula));
        let condition = self.condition(&disjunct.condition, &mut outer);
        // In the *there* world the formula is just `c ∧ a`. The *here* world needs that, and also its own
        // `c → a`.
        let there = Formula::and([condition.there, literal.there]);
        let here = Formula::and([there.clone(), condition.here.implies(literal.here)]);
        HtFormula { here, there }.map(|formula| outer.exists(formula))
    }
}

/// Returns a constant that no program can write.
pub(super) fn marker(text: &str) -> Term {
    Term::construct(Constructor::Named(format_smolstr!("#{text}")), Vec::new())
}

/// Applies `not` or `not not` to a classical formula.
pub(super) fn signed(sign: Sign, formula: Formula) -> Formula {
    if sign == Sign::Not { !formula } else { formula }
}

/// Encodes a comparison by equality and `<`, which is a total order.
pub(super) fn compare(left: &Term, relation: Relation, right: &Term) -> Formula {
    match relation {
        Relation::Equal => Formula::equal(left, right),
        Relation::Less => Formula::less(left, right),
        Relation::Greater => Formula::less(right, left),
        _ => !compare(left, relation.opposite(), right),
    }
}
