//! Decides when two tallies are the same, and names their predicates accordingly.
//!
//! Rules are encoded separately and in parallel, so a tally cannot get its predicate from a counter or a
//! table, and a hash could collide. Instead the name spells out the whole identity, in prefix notation:
//!
//! ```text
//! #count { X : p(X) }
//! #count elements1 tuple1 variable serial0 name6:#local literal1 relation world0 name3:p/1 …
//! ```
//!
//! Different identities have different names, because a name can be read back in only one way. Each node of
//! the tree starts with a word that determines its variant and how many children follow. A word is a space,
//! some letters and perhaps a number. Text from the input comes after its length in bytes, so it may hold
//! anything.
//!
//! Exports and pictures shorten the name to its first word and a serial number, as in `#count1`.
//!
//! Trusted: the prover takes tallies with one name to have equal values.

use std::fmt::{Display, Write};

use super::tally::{TallyElement, TallyFunction};
use crate::base::Name;
use crate::logic::{Constructor, Formula, Function, Predicate, Quantifier, Symbol, Tag, Term};

/// All that the values of a tally depend on.
#[derive(PartialEq, Eq)]
pub(super) struct TallyIdentity<'t> {
    function: TallyFunction,
    /// The tuple of each element, and its condition in the world here.
    ///
    /// That is enough, since the condition there is the same with every atom read there, and the name of each
    /// free variable tells whether it is local or a parameter.
    elements: Vec<(&'t [Term], &'t Formula)>,
}

impl<'t> TallyIdentity<'t> {
    pub(super) fn new(function: TallyFunction, elements: &'t [TallyElement]) -> Self {
        let elements = elements.iter().map(|element| (&element.tuple[..], &element.condition.here)).collect();
        Self { function, elements }
    }

    /// Returns a name that two identities share exactly if they are equal.
    pub(super) fn predicate_name(&self) -> Name {
        let mut writer = NameWriter(String::from(match self.function {
            TallyFunction::Count => "#count",
            TallyFunction::Sum => "#sum",
            TallyFunction::SumPlus => "#sumplus",
            TallyFunction::Min => "#min",
            TallyFunction::Max => "#max",
        }));
        writer.word("elements", self.elements.len());
        for (tuple, condition) in &self.elements {
            writer.tuple(tuple).formula(condition);
        }
        writer.0.into()
    }
}

/// Appends nodes to a name. Its matches have no catch-all arm, so a new variant cannot be overlooked.
struct NameWriter(String);

impl NameWriter {
    fn word(&mut self, letters: &str, number: impl Display) -> &mut Self {
        // Writing to a string cannot fail.
        _ = write!(self.0, " {letters}{number}");
        self
    }

    fn text(&mut self, letters: &str, text: &str) -> &mut Self {
        self.word(letters, format_args!("{}:{text}", text.len()))
    }

    fn symbol(&mut self, role: &str, Symbol { tag, name }: &Symbol) -> &mut Self {
        self.word(role, "");
        match *tag {
            Tag::Serial(serial) => self.word("serial", serial),
            Tag::Arity(arity) => self.word("arity", arity),
            Tag::World(world) => self.word("world", world as u8),
            Tag::Primed(world) => self.word("primed", world as u8),
        }
        .text("name", name)
    }

    fn tuple(&mut self, terms: &[Term]) -> &mut Self {
        terms.iter().fold(self.word("tuple", terms.len()), Self::term)
    }

    fn term(&mut self, term: &Term) -> &mut Self {
        match term {
            Term::Variable(variable) => self.symbol("variable", variable),
            Term::Number(number) => self.word("number", number),
            Term::Apply(function, arguments) => match function {
                Function::Constructor(constructor) => match constructor {
                    Constructor::Infimum => self.word("infimum", ""),
                    Constructor::Supremum => self.word("supremum", ""),
                    Constructor::Named(name) => self.text("named", name),
                    Constructor::Negated(name) => self.text("negated", name),
                    Constructor::String(text) => self.text("string", text),
                },
                Function::Operator(operator) => self.word("operator", *operator as u8),
                Function::Free(symbol) => self.symbol("free", symbol),
                Function::Skolem(symbol) => self.symbol("skolem", symbol),
                Function::Witness(symbol) => self.symbol("witness", symbol),
            }
            .tuple(arguments),
        }
    }

    fn formula(&mut self, formula: &Formula) -> &mut Self {
        match formula {
            Formula::Literal(literal) => {
                self.word("literal", literal.positive as u8);
                match &literal.atom.predicate {
                    Predicate::Equal => self.word("equal", ""),
                    Predicate::Less => self.word("less", ""),
                    Predicate::Integer => self.word("integer", ""),
                    Predicate::Free(symbol) => self.symbol("relation", symbol),
                    Predicate::Defined(number) => self.word("defined", number),
                }
                .tuple(&literal.atom.arguments)
            }
            Formula::And(parts) => parts.iter().fold(self.word("and", parts.len()), Self::formula),
            Formula::Or(parts) => parts.iter().fold(self.word("or", parts.len()), Self::formula),
            Formula::Quantified(quantifier, variables, body) => {
                for variable in variables {
                    self.symbol("bound", variable);
                }
                self.word("forall", (*quantifier == Quantifier::Forall) as u8).formula(body)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use crate::answer::Abbreviations;
    use crate::asp::encode::{Tally, encode};
    use crate::asp::syntax::parse;
    use crate::base::Source;

    fn tally(aggregate: &str) -> Tally {
        let parsed = parse(&Source::new("test", format!("a :- d(G), d(H), {aggregate} > 9.")));
        encode(&parsed.statements[0].rules()[0], &Default::default()).tallies.remove(0)
    }

    #[test]
    fn nearly_equal_definitions_differ_in_identity_and_name() {
        let aggregates = r#"#count { X : p(X) } | #sum { X : p(X) } | #sum+ { X : p(X) }
            | #min { X : p(X) } | #max { X : p(X) } | #min { } | #max { } | #count { X : -p(X) }
            | #count { X : q(X) } | #count { X : not p(X) } | #count { X : not not p(X) }
            | #count { X : p(X); X : p(X) } | #count { X : p(X), p(X) } | #count { X : p(X,X) }
            | #count { X : p(X,Y) } | #count { X,Y : p(X,Y) } | #count { Y : p(X,Y) }
            | #count { X : p(X,G) } | #count { X : p(X,G,H) } | #count { X : p(X,G,G) }
            | #count { X : p(X,a) } | #count { X : p(X,-a) } | #count { X : p(X,"a") }
            | #count { X : p(X,1) } | #count { X : p(X,-1) } | #count { X : p(X,"1") }
            | #count { X : p(X,#inf) } | #count { X : p(X,#sup) } | #count { X : p(X,f(a),b) }
            | #count { X : p(X,f(a,b)) } | #count { X : p(X,f,a(b)) }
            | #count { X : p(X,"a","b tuple0 string1:c") } | #count { X : p(X,"a tuple0 string1:b","c") }
            | #count { X : p(X+1) } | #count { X : p(X-1) } | #count { X : p(1-X) }
            | #count { X : p(X), X < G } | #count { X : p(X), X <= G } | #count { X : p(X), X = G }
            | #count { X : p(X), X != G } | #count { X : not p(X,_) } | #count { X : not not p(X,_) }
            | #count { X : not p(X,Y) }"#;
        for (left, right) in aggregates.split('|').tuple_combinations() {
            let [first, second] = [left, right].map(tally);
            assert!(!first.has_same_definition(&second) && first.name != second.name, "{left} and {right}");
        }
    }

    #[test]
    fn names_of_variables_do_not_matter() {
        let [first, second] = ["#count { X : p(X,G) }", "#count { Y : p(Y,H), Z = Z }"].map(tally);
        assert!(first.has_same_definition(&second) && first.name == second.name);
        assert_eq!(Abbreviations::default().of(&first.name), "#count1");
    }
}
