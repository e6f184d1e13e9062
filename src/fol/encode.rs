//! TPTP's formulas in negation normal form.

use crate::base::Name;
use crate::fol::syntax as tptp;
use crate::logic::{Formula, Function, Literal, Predicate, Quantifier, Symbol, Term};

/// An equivalence is written out twice, so one that is nested deeper than this gets a name.
const DEEPEST_EQUIVALENCE: usize = 2;

/// A sentence with the same models, but for new predicates. Their indices count up from `last_name`.
pub(crate) fn sentence(tree: &tptp::Formula, last_name: &mut u32) -> Formula {
    let mut encoder = Encoder {
        last_name,
        definitions: Vec::new(),
        deepest: DEEPEST_EQUIVALENCE,
        without: &mut |_, body| body,
    };
    let main = encoder.formula(tree, 0);
    Formula::and(encoder.definitions.into_iter().chain([main]))
}

/// Gives a formula for `∃ predicates body`.
type Eliminator<'e> = &'e mut dyn FnMut(&[Name], Formula) -> Formula;

/// An equivalent sentence, unless its equivalences would make it have more than so many literals.
pub(crate) fn expanded(tree: &tptp::Formula, most: usize, without: Eliminator) -> Option<Formula> {
    fn size(tree: &tptp::Formula) -> usize {
        let copies = if let tptp::Formula::Iff(_) = tree { 2 } else { 1 };
        tree.parts().iter().map(size).fold(0, usize::saturating_add).max(1).saturating_mul(copies)
    }
    (size(tree) <= most).then(|| {
        Encoder { last_name: &mut 0, definitions: Vec::new(), deepest: usize::MAX, without }.formula(tree, 0)
    })
}

struct Encoder<'e> {
    last_name: &'e mut u32,
    definitions: Vec<Formula>,
    deepest: usize,
    without: Eliminator<'e>,
}

impl Encoder<'_> {
    /// `depth` counts the equivalences around it.
    fn formula(&mut self, tree: &tptp::Formula, depth: usize) -> Formula {
        use tptp::Formula::*;
        match tree {
            Truth(value) => Formula::truth(*value),
            Atom(name, arguments) => {
                Formula::atom(Symbol::named(name.clone()), arguments.iter().map(term).collect())
            }
            Equal([left, right]) => Formula::equal(&term(left), &term(right)),
            Not(inner) => !self.formula(inner, depth),
            And(parts) => {
                Formula::and(parts.iter().map(|part| self.formula(part, depth)).collect::<Vec<_>>())
            }
            Or(parts) => Formula::or(parts.iter().map(|part| self.formula(part, depth)).collect::<Vec<_>>()),
            Implies(sides) => self.formula(&sides[0], depth).implies(self.formula(&sides[1], depth)),
            Iff(_) if depth >= self.deepest => {
                let meaning = self.formula(tree, 0);
                self.name(meaning)
            }
            Iff(sides) => self.formula(&sides[0], depth + 1).iff(self.formula(&sides[1], depth + 1)),
            Quantified(quantifier, names, body) => {
                let body = self.formula(body, depth);
                self.quantified(*quantifier, names, body)
            }
        }
    }

    fn quantified(&mut self, quantifier: Quantifier, names: &[Name], body: Formula) -> Formula {
        let is_bound = &mut |literal: &Literal| matches!(&literal.atom.predicate, Predicate::Free(own) if names.contains(&own.name));
        let has_predicates = body.any(is_bound);
        let body = Formula::quantified(
            quantifier,
            names.iter().map(|name| Symbol::named(name.clone())).collect(),
            body,
        );
        match quantifier {
            _ if !has_predicates => body,
            Quantifier::Exists => (self.without)(names, body),
            Quantifier::Forall => !(self.without)(names, !body),
        }
    }

    fn name(&mut self, meaning: Formula) -> Formula {
        *self.last_name += 1;
        let name = Formula::atom(
            Symbol::numbered("iff", *self.last_name),
            meaning.free_variables().iter().map(Term::from).collect(),
        );
        self.definitions.push(name.clone().iff(meaning).closed());
        name
    }
}

fn term(tree: &tptp::Term) -> Term {
    match tree {
        tptp::Term::Variable(name, _) => Term::Variable(Symbol::named(name.clone())),
        tptp::Term::Apply(name, arguments) => {
            Term::Apply(Function::Free(Symbol::named(name.clone())), arguments.iter().map(term).collect())
        }
    }
}
