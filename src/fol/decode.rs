//! Writes formulas in TPTP as a person would: with implications, equivalences and short names for variables.
//!
//! For instance, `¬p ∨ q ∨ ¬r` becomes `(p & r) => q`.
//!
//! Trusted: the proof is about the formula, and its text is not read again.

use itertools::Itertools;
use smol_str::format_smolstr;

use crate::base::effort::MAX_CONVERSE_DISTANCE;
use crate::base::{Name, Span};
use crate::fol::syntax as tptp;
use crate::logic::Naming;
use crate::logic::Tag;
use crate::logic::{Formula, Function, Literal, Predicate, Quantifier, Symbol, Term};

/// Gives a symbol of the input its own name, and any other symbol a name that no input can have.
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

/// Decodes a formula that has no free variables.
pub(crate) fn to_tptp(sentence: &Formula, naming: &dyn Naming) -> tptp::Formula {
    TptpDecoder { naming, scope: Vec::new() }.formula(sentence)
}

/// Returns `![X]: (atom <=> body)`. The atom's arguments must be variables.
///
/// It is the form in which a fixpoint's definition is printed, and read again.
pub(super) fn definition([atom, body]: &[Formula; 2]) -> tptp::Formula {
    let mut decoder = TptpDecoder { naming: &AsWritten, scope: atom.free_variables().into_iter().collect() };
    let equivalence = tptp::Formula::Iff(Box::new([decoder.formula(atom), decoder.formula(body)]));
    let names = (0..decoder.scope.len()).map(variable_name).collect_vec();
    if names.is_empty() {
        equivalence
    } else {
        tptp::Formula::Quantified(Quantifier::Forall, names, Box::new(equivalence))
    }
}

struct TptpDecoder<'d> {
    naming: &'d dyn Naming,
    /// The bound variables, from the outermost in. A variable is named after its index here.
    scope: Vec<Symbol>,
}

impl TptpDecoder<'_> {
    fn formula(&mut self, formula: &Formula) -> tptp::Formula {
        match formula {
            Formula::Literal(literal) => self.literal(literal),
            Formula::And(parts) => self.conjunction(parts),
            Formula::Or(parts) => self.disjunction(parts),
            Formula::Quantified(quantifier, ..) => self.quantified(*quantifier, formula),
        }
    }

    /// Decodes a quantified formula. Adjacent quantifiers of one kind become one, with its variables in the
    /// order in which they occur.
    fn quantified(&mut self, quantifier: Quantifier, mut formula: &Formula) -> tptp::Formula {
        let outer = self.scope.len();
        while let Formula::Quantified(next, variables, body) = formula
            && *next == quantifier
        {
            self.scope.extend(variables.iter().cloned());
            formula = body;
        }
        let order = formula.free_variables();
        self.scope[outer..].sort_by_key(|variable| order.get_index_of(variable));
        let names = (outer..self.scope.len()).map(variable_name).collect();
        let body = self.formula(formula);
        self.scope.truncate(outer);
        tptp::Formula::Quantified(quantifier, names, Box::new(body))
    }

    /// Decodes a conjunction. An implication and its converse become one equivalence, with an atom on the
    /// left.
    fn conjunction(&mut self, parts: &[Formula]) -> tptp::Formula {
        use tptp::Formula::{Iff, Implies};
        let mut conjuncts: Vec<tptp::Formula> = Vec::new();
        for part in parts {
            let conjunct = self.formula(part);
            if let Implies(sides) = &conjunct {
                let mut converse = sides.clone();
                converse.reverse();
                let mut recent = conjuncts.iter_mut().rev().take(MAX_CONVERSE_DISTANCE);
                if let Some(earlier) =
                    recent.find(|earlier| matches!(earlier, Implies(sides) if *sides == converse))
                {
                    // A side without subformulas, which is an atom, goes first.
                    converse.sort_by_key(|side| !side.parts().is_empty());
                    *earlier = Iff(converse);
                    continue;
                }
            }
            conjuncts.push(conjunct);
        }
        tptp::Formula::conjunction(conjuncts)
    }

    /// Decodes a disjunction as an implication, whose premises are the parts without a positive literal.
    fn disjunction(&mut self, parts: &[Formula]) -> tptp::Formula {
        let (conclusions, premises): (Vec<_>, Vec<_>) =
            parts.iter().cloned().partition(|part| part.any_literal(&mut |literal| literal.positive));
        if premises.is_empty() || conclusions.is_empty() {
            return tptp::Formula::Or(parts.iter().map(|part| self.formula(part)).collect());
        }
        tptp::Formula::Implies(Box::new([
            self.formula(&!Formula::or(premises)),
            self.formula(&Formula::or(conclusions)),
        ]))
    }

    /// Decodes a literal. An equation such as `X = f(Y)` is turned round.
    fn literal(&self, Literal { positive, atom }: &Literal) -> tptp::Formula {
        let tree = match atom.as_equation() {
            Some([variable @ Term::Variable(_), compound @ Term::Apply(_, arguments)])
                if !arguments.is_empty() =>
            {
                tptp::Formula::Equal([self.term(compound), self.term(variable)])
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
            Term::Variable(symbol) => {
                let depth = self
                    .scope
                    .iter()
                    .rposition(|bound| bound == symbol)
                    .expect("a sentence has no free variable");
                tptp::Term::Variable(variable_name(depth), Span::default())
            }
            // It is quoted, and so is an ordinary constant: a bare number has a fixed meaning in TPTP.
            Term::Number(number) => tptp::Term::Apply(format_smolstr!("'{number}'"), Vec::new()),
            Term::Apply(function, arguments) => tptp::Term::Apply(
                self.naming.function(function, arguments.len()),
                arguments.iter().map(|term| self.term(term)).collect(),
            ),
        }
    }
}

/// Returns `X`, `Y`, `Z`, `U`, `V`, `W`, `X1` and so on.
fn variable_name(depth: usize) -> Name {
    let letter = ["X", "Y", "Z", "U", "V", "W"][depth % 6];
    if depth < 6 { letter.into() } else { format_smolstr!("{letter}{}", depth / 6) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fol::encode;

    #[track_caller]
    fn check(text: &str, expected: &str) {
        assert_eq!(
            to_tptp(&encode::sentence(&tptp::formula(text), &mut 0), &AsWritten).to_string(),
            expected
        );
    }

    #[test]
    fn restores_connectives() {
        check("~p | q | ~r", "(p & r) => q");
        check("![A]: ![B]: (p(A) <=> ?[A]: e(B,A))", "![X,Y]: (p(X) <=> ?[Z]: e(Y,Z))");
        check("~(p & ?[A]: A = f(A))", "~p | ![X]: f(X) != X");
        check("p | ~$false", "$true");
    }
}
