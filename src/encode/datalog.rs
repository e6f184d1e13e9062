//! A rule of Datalog as a case of a definition, or as a sentence.

use itertools::Itertools;

use crate::logic::{Case, Formula, Symbol, Term};
use crate::semantics::Value;
use crate::syntax::asp::{self, Head, Predicate, Proposition, Relation, Rule, Sign};

/// What a rule has that Datalog has not.
type Beyond = &'static str;

pub(crate) fn relation_of(predicate: &Predicate) -> Symbol {
    Symbol::new(predicate.name.clone(), predicate.arity as u32)
}

/// Takes a safe rule without pools. A constraint has the empty head. The variables get this number.
pub(crate) fn case_of(rule: &Rule, number: u32) -> Result<Case, Beyond> {
    let mut reader = Reader { number, anonymous: Vec::new() };
    let head = match (&rule.head, rule.single_head().map(|own| (own.sign, own.atoms()))) {
        (_, Some((Sign::Plain, [atom]))) => reader.arguments(atom)?,
        (Head::Disjunction(disjuncts), _) if disjuncts.is_empty() => Vec::new(),
        _ => return Err("a head that is not one atom"),
    };
    let conjuncts =
        rule.body.iter().map(|own| reader.literal(own.literal().ok_or("an aggregate or a condition")?));
    Ok(without_equations(Case { head, body: Formula::and(conjuncts.collect::<Result<Vec<_>, _>>()?) }))
}

/// The case with a variable or a ground term put for each variable that it equates with one.
pub(crate) fn without_equations(case: Case) -> Case {
    let is_simple = |term: &Term| {
        term.arguments().iter().all(|own| !own.any(&mut |part| matches!(part, Term::Variable(_))))
    };
    let equation = |conjunct: Formula| match conjunct {
        Formula::Literal(own) if own.positive => match own.atom.sides()? {
            [term, Term::Variable(variable)] | [Term::Variable(variable), term] if is_simple(term) => {
                Some((variable.clone(), term.clone()))
            }
            _ => None,
        },
        _ => None,
    };
    let Some((variable, term)) = case.body.clone().conjuncts().into_iter().find_map(equation) else {
        return case;
    };
    let variable = Term::Variable(variable);
    let put = &mut |part: &Term| (*part == variable).then(|| term.clone());
    without_equations(Case {
        head: case.head.iter().map(|own| own.replace(put)).collect(),
        body: case.body.replace(put),
    })
}

struct Reader {
    number: u32,
    anonymous: Vec<Symbol>,
}

impl Reader {
    fn literal(&mut self, literal: &asp::Literal) -> Result<Formula, Beyond> {
        let outer = self.anonymous.len();
        let formula = match &literal.proposition {
            Proposition::Boolean(truth) => Formula::truth(*truth),
            Proposition::Atom(atom) => Formula::atom(relation_of(&atom.predicate()), self.arguments(atom)?),
            Proposition::Pool(_) => return Err("a pool"),
            Proposition::Comparison(..) => {
                let links = literal.links().map(|(left, relation, right)| {
                    Ok(compared(&self.term(left)?, relation, &self.term(right)?))
                });
                Formula::and(links.collect::<Result<Vec<_>, Beyond>>()?)
            }
        };
        Ok(match literal.sign {
            Sign::Plain => formula,
            Sign::Not => !Formula::exists(self.anonymous[outer..].to_vec(), formula),
            Sign::NotNot => Formula::exists(self.anonymous[outer..].to_vec(), formula),
        })
    }

    fn arguments(&mut self, atom: &asp::Atom) -> Result<Vec<Term>, Beyond> {
        if atom.name.starts_with('-') {
            return Err("classical negation");
        }
        atom.arguments.iter().map(|own| self.term(own)).try_collect()
    }

    fn term(&mut self, term: &asp::Term) -> Result<Term, Beyond> {
        match term {
            asp::Term::Variable(name, _) => Ok(Term::Variable(Symbol::new(name.clone(), self.number))),
            asp::Term::Anonymous(_) => {
                self.anonymous.push(Symbol::new(format!("_{}", self.anonymous.len()), self.number));
                Ok(Term::from(&self.anonymous[self.anonymous.len() - 1]))
            }
            _ => Value::of(term)
                .map(|own| own.to_logic())
                .ok_or("a term that is neither a variable nor a constant"),
        }
    }
}

pub(crate) fn compared(left: &Term, relation: Relation, right: &Term) -> Formula {
    match relation {
        Relation::Equal => Formula::equal(left, right),
        Relation::Less => Formula::less(left, right),
        Relation::Greater => Formula::less(right, left),
        _ => !compared(left, relation.opposite(), right),
    }
}
