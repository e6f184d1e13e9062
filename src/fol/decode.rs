//! Formulas as a person would write them in TPTP: with implications, equivalences and short variables.

use itertools::Itertools;
use smol_str::format_smolstr;

use crate::base::{Name, Span};
use crate::fol::syntax as tptp;
use crate::logic::Naming;
use crate::logic::Tag;
use crate::logic::{Formula, Function, Literal, Predicate, Quantifier, Symbol, Term};

/// A symbol of the input has its own name. Any other gets one that no input can have.
pub(crate) struct AsWritten;

impl Naming for AsWritten {
    fn function(&self, function: &Function, _: usize) -> Name {
        if let Function::Free(Symbol { name, tag: Tag::Serial(0) }) = function {
            name.clone()
        } else {
            "$new".into()
        }
    }

    fn predicate(&self, predicate: &Predicate) -> Name {
        if let Predicate::Free(Symbol { name, tag: Tag::Serial(0) }) = predicate {
            name.clone()
        } else {
            "$new".into()
        }
    }
}

/// Takes a formula without free variables.
pub(crate) fn tree(sentence: &Formula, naming: &dyn Naming) -> tptp::Formula {
    Decoder { naming, scope: Vec::new() }.formula(sentence)
}

/// That the atom, whose arguments are variables, is always equivalent to the formula.
pub(crate) fn definition([atom, meaning]: &[Formula; 2], naming: &dyn Naming) -> tptp::Formula {
    let mut decoder = Decoder { naming, scope: atom.free_variables().into_iter().collect() };
    let both = tptp::Formula::Iff(Box::new([decoder.formula(atom), decoder.formula(meaning)]));
    let names = (0..decoder.scope.len()).map(variable).collect_vec();
    if names.is_empty() { both } else { tptp::Formula::Quantified(Quantifier::Forall, names, Box::new(both)) }
}

struct Decoder<'d> {
    naming: &'d dyn Naming,
    scope: Vec<Symbol>,
}

impl Decoder<'_> {
    fn formula(&mut self, formula: &Formula) -> tptp::Formula {
        match formula {
            Formula::Literal(literal) => self.literal(literal),
            Formula::And(parts) => self.conjunction(parts),
            Formula::Or(parts) => self.disjunction(parts),
            Formula::Quantified(quantifier, ..) => self.quantified(*quantifier, formula),
        }
    }

    /// Adjacent quantifiers of one kind become one, with its variables in the order in which they occur.
    fn quantified(&mut self, quantifier: Quantifier, mut formula: &Formula) -> tptp::Formula {
        let outer = self.scope.len();
        while let Formula::Quantified(own, variables, body) = formula
            && *own == quantifier
        {
            self.scope.extend(variables.iter().cloned());
            formula = body;
        }
        let order = formula.free_variables();
        self.scope[outer..].sort_by_key(|variable| order.get_index_of(variable));
        let names = (outer..self.scope.len()).map(variable).collect();
        let body = self.formula(formula);
        self.scope.truncate(outer);
        tptp::Formula::Quantified(quantifier, names, Box::new(body))
    }

    fn conjunction(&mut self, parts: &[Formula]) -> tptp::Formula {
        let mut trees: Vec<tptp::Formula> = Vec::new();
        for part in parts {
            let tree = self.formula(part);
            let is_converse = |earlier: &&mut tptp::Formula| matches!((&**earlier, &tree), (tptp::Formula::Implies(one), tptp::Formula::Implies(other)) if one.iter().eq(other.iter().rev()));
            match (trees.iter_mut().rev().take(8).find(is_converse), &tree) {
                (Some(earlier), tptp::Formula::Implies(sides)) => {
                    let mut sides = sides.clone();
                    sides.reverse();
                    sides.sort_by_key(|side| !side.parts().is_empty());
                    *earlier = tptp::Formula::Iff(sides);
                }
                _ => trees.push(tree),
            }
        }
        trees.into_iter().exactly_one().unwrap_or_else(|all| tptp::Formula::And(all.collect()))
    }

    /// What has no positive literal becomes a premise.
    fn disjunction(&mut self, parts: &[Formula]) -> tptp::Formula {
        let (conclusions, premises): (Vec<_>, Vec<_>) =
            parts.iter().cloned().partition(|part| part.any(&mut |literal| literal.positive));
        if premises.is_empty() || conclusions.is_empty() {
            return tptp::Formula::Or(parts.iter().map(|part| self.formula(part)).collect());
        }
        tptp::Formula::Implies(Box::new([
            self.formula(&!Formula::or(premises)),
            self.formula(&Formula::or(conclusions)),
        ]))
    }

    fn literal(&self, Literal { positive, atom }: &Literal) -> tptp::Formula {
        let tree = match atom.sides() {
            Some([variable @ Term::Variable(_), other @ Term::Apply(_, arguments)])
                if !arguments.is_empty() =>
            {
                tptp::Formula::Equal([self.term(other), self.term(variable)])
            }
            Some(sides) => tptp::Formula::Equal(sides.each_ref().map(|side| self.term(side))),
            None => tptp::Formula::Atom(
                self.naming.predicate(&atom.predicate),
                atom.arguments.iter().map(|term| self.term(term)).collect(),
            ),
        };
        if *positive { tree } else { !tree }
    }

    fn term(&self, term: &Term) -> tptp::Term {
        match term {
            Term::Variable(own) => {
                let depth = self
                    .scope
                    .iter()
                    .rposition(|bound| bound == own)
                    .expect("a sentence has no free variable");
                tptp::Term::Variable(variable(depth), Span::default())
            }
            Term::Number(number) => tptp::Term::Apply(format_smolstr!("'{number}'"), Vec::new()),
            Term::Apply(function, arguments) => tptp::Term::Apply(
                self.naming.function(function, arguments.len()),
                arguments.iter().map(|term| self.term(term)).collect(),
            ),
        }
    }
}

fn variable(depth: usize) -> Name {
    let letter = ["X", "Y", "Z", "U", "V", "W"][depth % 6];
    if depth < 6 { letter.into() } else { format_smolstr!("{letter}{}", depth / 6) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fol::encode;

    #[track_caller]
    fn check(text: &str, expected: &str) {
        assert_eq!(tree(&encode::sentence(&tptp::formula(text), &mut 0), &AsWritten).to_string(), expected);
    }

    #[test]
    fn restores_connectives() {
        check("~p | q | ~r", "(p & r) => q");
        check("![A]: ![B]: (p(A) <=> ?[A]: e(B,A))", "![X,Y]: (p(X) <=> ?[Z]: e(Y,Z))");
        check("~(p & ?[A]: A = f(A))", "~p | ![X]: f(X) != X");
        check("p | ~$false", "$true");
    }
}
