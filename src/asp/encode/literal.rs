//! Literals and conditional literals, in bodies and in heads.

use smol_str::format_smolstr;

use super::Encoder;
use super::term::{ANONYMOUS, Choices};
use super::vocabulary::{Worlds, symbol_of};
use crate::asp::syntax as asp;
use crate::asp::syntax::{Atom, Conditional, Guard, Literal, Proposition, Relation, Sign, Walk, variables};
use crate::logic::Tag;
use crate::logic::World;
use crate::logic::{Formula, Symbol, Term};

impl Encoder<'_> {
    /// The literal for one choice of its terms' values.
    pub(super) fn literal(&mut self, literal: &Literal, choices: &mut Choices) -> Worlds {
        match &literal.proposition {
            Proposition::Boolean(value) => Worlds::rigid(signed(literal.sign, Formula::truth(*value))),
            Proposition::Atom(atom) => self.atom(literal.sign, atom, choices).0,
            Proposition::Pool(atoms) => {
                let alternative = |atom: &Atom| Literal::new(literal.sign, Proposition::Atom(atom.clone()));
                Worlds::or(atoms.iter().map(|atom| self.for_some_value(&alternative(atom))))
            }
            Proposition::Comparison(left, guards) if literal.sign == Sign::Not && guards.len() > 1 => {
                Worlds::rigid(self.broken_chain(literal, left, guards))
            }
            Proposition::Comparison(left, guards) => {
                Worlds::rigid(signed(literal.sign, self.chain(left, guards, choices)))
            }
        }
    }

    /// The literal and its arguments. Under `not`, each `_` is quantified inside the negation.
    pub(super) fn atom(&mut self, sign: Sign, atom: &Atom, choices: &mut Choices) -> (Worlds, Vec<Term>) {
        let mut own = Choices::default();
        let arguments = self.terms(&atom.arguments, &mut own);
        let (projected, chosen): (Vec<_>, Vec<_>) =
            own.variables.into_iter().partition(|variable| sign != Sign::Plain && variable.name == ANONYMOUS);
        let (inside, outside): (Vec<_>, Vec<_>) =
            own.conditions.into_iter().partition(|condition| projected.iter().any(|v| condition.mentions(v)));
        choices.variables.extend(chosen);
        choices.conditions.extend(outside);
        let there = symbol_of(&atom.predicate(), World::There);
        let at =
            |world| Formula::atom(Symbol::tagged(there.name.clone(), Tag::World(world)), arguments.clone());
        let projection = Choices { variables: projected, conditions: inside };
        let worlds = match sign {
            Sign::Plain => Worlds::each(at),
            _ => Worlds::rigid(signed(sign, projection.for_some(at(World::There)))),
        };
        let blank = &mut |term: &Term| match term {
            Term::Variable(variable) if projection.variables.contains(variable) => {
                Some(super::aggregate::tag("_"))
            }
            _ => None,
        };
        (worlds, arguments.iter().map(|argument| argument.replace(blank)).collect())
    }

    fn chain(&mut self, left: &asp::Term, guards: &[Guard], choices: &mut Choices) -> Formula {
        let mut left = self.term(left, choices);
        let links = guards.iter().map(|guard| {
            let right = self.term(&guard.term, choices);
            compare(&std::mem::replace(&mut left, right.clone()), guard.relation, &right)
        });
        Formula::and(links.collect::<Vec<_>>())
    }

    /// `not a < b < c`. Where a term is undefined, what clingo makes of it depends on the link, on
    /// the place in the rule and on when clingo finds out; then it is an atom of this rule alone.
    fn broken_chain(&mut self, literal: &Literal, left: &asp::Term, guards: &[Guard]) -> Formula {
        let mut choices = Choices::default();
        let chain = self.chain(left, guards, &mut choices);
        let defined = if choices.variables.is_empty() { choices.condition() } else { Formula::FALSE };
        let arguments = variables(literal).into_iter().map(|name| Term::Variable(Symbol::named(name)));
        let symbol = Symbol::named(format_smolstr!("#undefined {literal} in {}", self.rule));
        Formula::or([
            choices.for_some(!chain),
            Formula::and([!defined, Formula::atom(symbol, arguments.collect())]),
        ])
    }

    pub(super) fn for_some_value(&mut self, literal: &Literal) -> Worlds {
        let mut choices = Choices::default();
        self.literal(literal, &mut choices).map(|formula| choices.for_some(formula))
    }

    pub(super) fn for_all_values(&mut self, literal: &Literal) -> Worlds {
        Worlds::and(literal.alternatives().iter().map(|literal| {
            let mut choices = Choices::default();
            match &literal.proposition {
                Proposition::Comparison(left, guards) if literal.sign != Sign::Not && guards.len() > 1 => {
                    Worlds::rigid(!self.broken_chain(literal, left, guards))
                }
                Proposition::Comparison(left, guards) => {
                    let chain = signed(literal.sign, self.chain(left, guards, &mut choices));
                    Worlds::rigid(choices.for_all(chain))
                }
                _ => self.literal(literal, &mut choices).map(|formula| choices.for_all(formula)),
            }
        }))
    }

    pub(super) fn condition(&mut self, literals: &[Literal], choices: &mut Choices) -> Worlds {
        Worlds::and(literals.iter().map(|literal| self.literal(literal, choices)))
    }

    /// One choice for each instance of the node's local variables.
    pub(super) fn locals(&self, node: &(impl Walk + ?Sized)) -> Choices {
        let locals = variables(node).into_iter().filter(|name| !self.globals.contains(name));
        Choices { variables: locals.map(|name| Symbol::named(name)).collect(), conditions: Vec::new() }
    }

    /// The local variables of the condition, and those that stand only before the colon.
    fn scopes(&self, conditional: &Conditional) -> [Choices; 2] {
        let (outer, mut inner) = (self.locals(&conditional.condition[..]), self.locals(&conditional.literal));
        inner.variables.retain(|variable| !outer.variables.contains(variable));
        [outer, inner]
    }

    /// `∀X (c → ∃Y a)`.
    pub(super) fn body_conditional(&mut self, conditional: &Conditional) -> Worlds {
        let [mut outer, inner] = self.scopes(conditional);
        let condition = self.condition(&conditional.condition, &mut outer);
        let alternatives = conditional.literal.alternatives();
        let literal = Worlds::or(alternatives.iter().map(|literal| self.for_some_value(literal)));
        condition
            .implies(literal.map(|formula| inner.for_some(formula)))
            .map(|formula| outer.for_all(formula))
    }

    /// `∃X (¬¬c ∧ (c → ∀Y a))`.
    pub(super) fn disjunct(&mut self, disjunct: &Conditional) -> Worlds {
        let literal = self.for_all_values(&disjunct.literal);
        if disjunct.condition.is_empty() {
            return literal;
        }
        let [mut outer, inner] = self.scopes(disjunct);
        let literal = literal.map(|formula| inner.for_all(formula));
        let condition = self.condition(&disjunct.condition, &mut outer);
        let there = Formula::and([condition.there, literal.there]);
        let here = Formula::and([there.clone(), condition.here.implies(literal.here)]);
        Worlds { here, there }.map(|formula| outer.for_some(formula))
    }
}

pub(super) fn signed(sign: Sign, formula: Formula) -> Formula {
    if sign == Sign::Not { !formula } else { formula }
}

pub(super) fn compare(left: &Term, relation: Relation, right: &Term) -> Formula {
    match relation {
        Relation::Equal => Formula::equal(left, right),
        Relation::NotEqual => !Formula::equal(left, right),
        Relation::Less => Formula::less(left, right),
        Relation::LessOrEqual => Formula::at_most(left, right),
        Relation::Greater => Formula::less(right, left),
        Relation::GreaterOrEqual => Formula::at_most(right, left),
    }
}
