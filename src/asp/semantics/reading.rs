//! How clingo reads each construct of a rule.
//!
//! A function that takes a `range` adds to it the variables for its own terms. So the caller, by
//! choosing the range, chooses what an undefined term drops and what an interval multiplies.

use smol_str::format_smolstr;

use super::dependencies::head_elements;
use super::schema::{Aggregation, Binder, Member, Schema, Sentence};
use crate::asp::syntax as asp;
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Atom, Conditional, Conjunct, Element, Guard, Head, Literal, Proposition,
    Relation, Rule, Sign, Term, UnaryOperator, Walk,
};
use crate::base::{Name, Set};

impl Schema {
    pub(crate) fn new(rule: &Rule) -> Schema {
        if is_opaque(rule) {
            return Schema { is_opaque: true, ..Schema::new(&transparent_constraint(rule)) };
        }
        let mut reader = Reader { globals: asp::global_variables(rule), fresh: 0 };
        let mut range = Vec::new();
        let body = Sentence::All(rule.body.iter().map(|part| reader.conjunct(part, &mut range)).collect());
        let head = reader.head(&rule.head, &mut range);
        let mut quantified = Set::default();
        body.collect_quantified(&mut quantified);
        head.collect_quantified(&mut quantified);
        Schema { range, body, head, variables: reader.globals, quantified, is_opaque: false }
    }
}

struct Reader {
    globals: Set<Name>,
    fresh: usize,
}

impl Reader {
    fn conjunct(&mut self, conjunct: &Conjunct, range: &mut Vec<Binder>) -> Sentence {
        match conjunct {
            Conjunct::Literal(literal) => self.premise(literal, range),
            Conjunct::Conditional(conditional) => self.conditional_premise(conditional),
            Conjunct::Aggregate(sign, aggregate) => self.aggregate_premise(*sign, aggregate, range),
            Conjunct::Theory(..) => Sentence::TRUE,
        }
    }

    fn head(&mut self, head: &Head, range: &mut Vec<Binder>) -> Sentence {
        match head {
            Head::Disjunction(disjuncts) => {
                Sentence::Any(disjuncts.iter().map(|disjunct| self.disjunct(disjunct, range)).collect())
            }
            Head::Aggregate(aggregate) => {
                let mut parts: Vec<_> = aggregate
                    .elements
                    .iter()
                    .map(|element| self.choice(aggregate.function, element))
                    .collect();
                let guards = self.guards(aggregate.guards(), range);
                if !guards.is_empty() {
                    parts
                        .push(signed(Sign::NotNot, Sentence::Aggregate(self.aggregation(aggregate), guards)));
                }
                Sentence::All(parts)
            }
            Head::Theory(_) => Sentence::FALSE,
            Head::Directive(_) => Sentence::TRUE,
        }
    }

    /// A literal of a body or condition, which may narrow the range to where it can hold.
    fn premise(&mut self, literal: &Literal, range: &mut Vec<Binder>) -> Sentence {
        match (&literal.proposition, literal.sign) {
            (Proposition::Atom(atom), Sign::Plain) => {
                let atom = self.atom(atom, range);
                range.push(Binder::Match(atom.clone()));
                Sentence::Atom(atom)
            }
            (Proposition::Comparison(left, guards), Sign::Plain | Sign::NotNot) => {
                let links = self.chain(left, guards, range);
                range.extend(links);
                Sentence::TRUE
            }
            (Proposition::Comparison(left, guards), Sign::Not) if guards.len() == 1 => {
                self.premise(&broken_link(left, &guards[0]), range)
            }
            // clingo splits a negated chain before it evaluates anything: one broken link is enough.
            (Proposition::Comparison(left, guards), Sign::Not) => {
                let lefts = std::iter::once(left).chain(guards.iter().map(|guard| &guard.term));
                let links = lefts.zip(guards).map(|(left, guard)| broken_link(left, guard));
                Sentence::Any(links.map(|link| self.some_instance(&link)).collect())
            }
            _ => self.claim(literal, range),
        }
    }

    /// A literal that only gets a truth value, and binds nothing.
    fn claim(&mut self, literal: &Literal, range: &mut Vec<Binder>) -> Sentence {
        let positive = match &literal.proposition {
            Proposition::Boolean(true) => Sentence::TRUE,
            Proposition::Boolean(false) => Sentence::FALSE,
            Proposition::Atom(atom) => self.projection(atom, range),
            Proposition::Pool(atoms) => {
                Sentence::Any(atoms.iter().map(|atom| self.projection(atom, range)).collect())
            }
            Proposition::Comparison(left, guards) => Sentence::TRUE.for_some(self.chain(left, guards, range)),
        };
        signed(literal.sign, positive)
    }

    /// The atom, for some value of each `_`.
    fn projection(&mut self, atom: &Atom, range: &mut Vec<Binder>) -> Sentence {
        let projects = asp::has_term(atom.arguments.as_slice(), |term| matches!(term, Term::Anonymous(_)));
        let atom = self.atom(atom, range);
        let inner = if projects { vec![Binder::Match(atom.clone())] } else { Vec::new() };
        Sentence::Atom(atom).for_some(inner)
    }

    fn some_instance(&mut self, literal: &Literal) -> Sentence {
        let mut range = Vec::new();
        self.premise(literal, &mut range).for_some(range)
    }

    fn every_instance(&mut self, literal: &Literal) -> Sentence {
        let mut range = Vec::new();
        self.claim(literal, &mut range).for_all(range)
    }

    fn condition<'a>(&mut self, literals: impl IntoIterator<Item = &'a Literal>) -> (Vec<Binder>, Sentence) {
        let mut range = Vec::new();
        let parts = literals.into_iter().map(|literal| self.premise(literal, &mut range)).collect();
        (range, Sentence::All(parts))
    }

    /// `a : c` in a body is `∀ (c → a)`, for some value of `a`.
    fn conditional_premise(&mut self, conditional: &Conditional) -> Sentence {
        let (range, condition) = self.condition(&conditional.condition);
        let alternatives = conditional.literal.alternatives();
        let conclusion = Sentence::Any(alternatives.iter().map(|one| self.some_instance(one)).collect());
        condition.implies(conclusion).for_all(range)
    }

    /// `a : c` in a head is `∃ (¬¬c ∧ (c → a))`, for all values of `a`.
    fn disjunct(&mut self, disjunct: &Conditional, range: &mut Vec<Binder>) -> Sentence {
        let alternatives = disjunct.literal.alternatives();
        if disjunct.condition.is_empty() {
            return Sentence::All(alternatives.iter().map(|one| self.claim(one, range)).collect());
        }
        let (range, condition) = self.condition(&disjunct.condition);
        let conclusion = Sentence::All(alternatives.iter().map(|one| self.every_instance(one)).collect());
        Sentence::All(vec![signed(Sign::NotNot, condition.clone()), condition.implies(conclusion)])
            .for_some(range)
    }

    /// An element `a : c` of a head aggregate permits its atom: `∀ (c ∧ ¬¬a → a)`. It takes a tuple
    /// that is defined, with a weight that the function can use.
    fn choice(&mut self, function: AggregateFunction, element: &Element) -> Sentence {
        let Some(Literal { sign: Sign::Plain, proposition: Proposition::Atom(atom), .. }) = &element.literal
        else {
            return Sentence::TRUE;
        };
        let (mut range, condition) = self.condition(&element.condition);
        let atom = Sentence::Atom(self.atom(atom, &mut range));
        let tuple: Vec<Term> = element.tuple.iter().map(|term| self.term(term, &mut range)).collect();
        match (function, tuple.into_iter().next()) {
            (AggregateFunction::Braces | AggregateFunction::Count, _) => {}
            (AggregateFunction::Sum | AggregateFunction::SumPlus, Some(weight)) => {
                self.term(&Term::Unary(UnaryOperator::Absolute, Box::new(weight)), &mut range);
            }
            (_, Some(_)) => {}
            (_, None) => return Sentence::TRUE,
        }
        condition.implies(Sentence::Any(vec![atom.clone(), atom.negated()])).for_all(range)
    }

    fn aggregate_premise(&mut self, sign: Sign, aggregate: &Aggregate, range: &mut Vec<Binder>) -> Sentence {
        let aggregation = self.aggregation(aggregate);
        let guards = self.guards(aggregate.guards(), range);
        for guard in guards.iter().filter(|guard| sign == Sign::Plain && guard.relation == Relation::Equal) {
            let inside = asp::variables(aggregate.elements.as_slice());
            let needed = inside.intersection(&self.globals).cloned().collect();
            range.push(Binder::Assign(guard.term.clone(), Box::new(aggregation.clone()), needed));
        }
        signed(sign, Sentence::Aggregate(aggregation, guards))
    }

    fn aggregation(&mut self, aggregate: &Aggregate) -> Aggregation {
        let members = aggregate.elements.iter().map(|element| match (aggregate.function, &element.literal) {
            (AggregateFunction::Braces, Some(literal)) => self.counted_literal(literal, &element.condition),
            _ => {
                let (mut range, condition) = self.condition(element.literal.iter().chain(&element.condition));
                let tuple = element.tuple.iter().map(|term| self.term(term, &mut range)).collect();
                Member { range, tuple, condition }
            }
        });
        Aggregation { function: aggregate.function, members: members.collect() }
    }

    /// Bare braces count equal literals once. A comparison counts once for each place where it is
    /// written and each value of its variables and intervals.
    fn counted_literal(&mut self, literal: &Literal, condition: &[Literal]) -> Member {
        let mut literal = literal.clone();
        let mut outer = Vec::new();
        asp::replace_terms(&mut literal, |term| match term {
            Term::Interval(..) => Some(self.term(term, &mut outer)),
            _ => None,
        });
        let identity = match &mut literal.proposition {
            Proposition::Atom(atom) if literal.sign == Sign::Plain => {
                *atom = self.atom(atom, &mut outer);
                Term::Function(atom.name.clone(), atom.arguments.clone())
            }
            Proposition::Atom(atom) => {
                let mut whole = Term::Function(atom.name.clone(), atom.arguments.clone());
                let blank = |term: &Term| matches!(term, Term::Anonymous(_)).then(|| Term::constant("_"));
                asp::replace_terms(&mut whole, blank);
                self.term(&whole, &mut outer)
            }
            _ => Term::Function(
                self.fresh(),
                asp::variables(&literal).into_iter().map(Term::variable).collect(),
            ),
        };
        let (mut range, condition) = self.condition(std::iter::once(&literal).chain(condition));
        range.extend(outer);
        Member { range, tuple: vec![Term::Integer(literal.sign as i64), identity], condition }
    }

    fn chain(&mut self, left: &Term, guards: &[Guard], range: &mut Vec<Binder>) -> Vec<Binder> {
        let mut left = self.term(left, range);
        let link = |Guard { relation, term }| {
            Binder::Compare(std::mem::replace(&mut left, term.clone()), relation, term)
        };
        self.guards(guards, range).into_iter().map(link).collect()
    }

    fn guards<'a>(
        &mut self,
        guards: impl IntoIterator<Item = &'a Guard>,
        range: &mut Vec<Binder>,
    ) -> Vec<Guard> {
        let read = |guard: &Guard| Guard { relation: guard.relation, term: self.term(&guard.term, range) };
        guards.into_iter().map(read).collect()
    }

    fn atom(&mut self, atom: &Atom, range: &mut Vec<Binder>) -> Atom {
        let arguments = atom.arguments.iter().map(|term| self.term(term, range)).collect();
        Atom { name: atom.name.clone(), arguments }
    }

    /// The term with a variable for each operation, interval and `_`.
    fn term(&mut self, term: &Term, range: &mut Vec<Binder>) -> Term {
        let mut term = term.clone();
        term.children_mut().for_each(|child| *child = self.term(child, range));
        let name = match &term {
            Term::Anonymous(_) | Term::Interval(..) | Term::Unary(..) | Term::Binary(..) => self.fresh(),
            _ => return term,
        };
        match term {
            Term::Anonymous(_) => {}
            Term::Interval(low, high) => range.push(Binder::Within(name.clone(), *low, *high)),
            _ => range.push(Binder::Compare(Term::variable(name.clone()), Relation::Equal, term)),
        }
        Term::variable(name)
    }

    /// A name that no program can hold.
    fn fresh(&mut self) -> Name {
        self.fresh += 1;
        format_smolstr!("#{}", self.fresh)
    }
}

fn signed(sign: Sign, sentence: Sentence) -> Sentence {
    match sign {
        Sign::Plain => sentence,
        Sign::Not => sentence.negated(),
        Sign::NotNot => sentence.negated().negated(),
    }
}

fn broken_link(left: &Term, guard: &Guard) -> Literal {
    Literal::comparison(left.clone(), guard.relation.opposite(), guard.term.clone())
}

fn is_opaque(rule: &Rule) -> bool {
    let mut has_odd_literal = false;
    rule.body.literals(|literal| has_odd_literal |= is_odd(literal, Sign::Not));
    for (literal, condition) in head_elements(rule) {
        has_odd_literal |= is_odd(literal, literal.sign);
        has_odd_literal |= condition.iter().any(|literal| is_odd(literal, Sign::Not));
    }
    has_odd_literal
        || matches!(rule.head, Head::Theory(_))
        || rule.body.iter().any(|conjunct| matches!(conjunct, Conjunct::Theory(..)))
        || asp::has_term(rule, |term| matches!(term, Term::Call(..)))
        || asp::confused_variable(rule).is_some()
}

/// clingo splits a negated chain into its links, and what an undefined term or an interval then does
/// depends on the link and on when clingo finds out.
fn is_odd(literal: &Literal, sign: Sign) -> bool {
    literal.sign == sign && literal.links().count() > 1 && asp::has_term(literal, Term::is_computed)
}

/// The constraint on those literals of the body that can be judged without the others.
pub(super) fn transparent_constraint(rule: &Rule) -> Rule {
    let literals = rule.body.iter().filter_map(|conjunct| match conjunct {
        Conjunct::Literal(literal) if !asp::has_term(literal, |term| matches!(term, Term::Call(..))) => {
            Some(literal)
        }
        _ => None,
    });
    let computes = |term: &Term| matches!(term, Term::Unary(..) | Term::Binary(..) | Term::Interval(..));
    let literals = literals.filter(|literal| !is_odd(literal, Sign::Not));
    let binds = |literal: &&Literal| {
        literal.sign == Sign::Plain && !literal.atoms().is_empty() && !asp::has_term(*literal, computes)
    };
    let bound: Set<Name> = literals.clone().filter(binds).flat_map(asp::variables).collect();
    let judged = literals.filter(|literal| asp::variables(*literal).is_subset(&bound));
    let body = judged.cloned().map(Conjunct::Literal).collect();
    Rule { head: Head::Disjunction(Vec::new()), body, origin: rule.origin }
}
