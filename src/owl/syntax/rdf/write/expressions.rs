//! Spells out an expression as a blank node.
//!
//! Not trusted: what is printed is read again.

use super::{Properties, Triples, Value, typed};
use crate::owl::syntax::rdf::words::*;
use crate::owl::syntax::sorts::Sort;
use crate::owl::syntax::tree::*;
use crate::owl::syntax::vocabulary::XSD;

impl Triples {
    pub(super) fn value(&mut self, expression: &Expression) -> Value {
        match expression {
            Expression::Entity(Entity { iri, .. }) | Expression::Iri(iri) => Value::Iri(iri.clone()),
            Expression::Anonymous(label) => Value::Labelled(self.labels.get(label).clone()),
            Expression::Literal(literal) => Value::Literal(literal.clone()),
            Expression::Number(number) => schema_literal(&number.to_string(), "nonNegativeInteger"),
            Expression::Apply(Construct::Variable, name) => {
                self.variables.extend(name[0].iri().cloned());
                self.value(&name[0])
            }
            Expression::Apply(Construct::Body | Construct::Head, atoms) => self.list(atoms),
            Expression::Apply(construct, arguments) => Value::Node(self.node(*construct, arguments)),
        }
    }

    pub(super) fn list(&mut self, items: &[Expression]) -> Value {
        Value::List(items.iter().map(|item| self.value(item)).collect())
    }

    /// Returns the type, and each predicate with the argument in its place.
    pub(super) fn properties(
        &mut self,
        class: Word,
        predicates: &[Word],
        arguments: &[Expression],
    ) -> Properties {
        let properties = predicates
            .iter()
            .zip(arguments)
            .map(|(predicate, argument)| (predicate.iri(), self.value(argument)));
        [typed(class)].into_iter().chain(properties).collect()
    }

    fn node(&mut self, construct: Construct, arguments: &[Expression]) -> Properties {
        use Construct::*;
        if let Some(word) = word_for(&RESTRICTIONS, construct) {
            return self.restriction(construct, word, arguments);
        }
        let class = if Sort::DataRange.admits_construct(construct) { Word::Datatype } else { Word::Class };
        match (construct, word_for(&CONNECTIVES, construct), ATOMS.iter().find(|row| row.0 == construct)) {
            (ObjectComplementOf | DataComplementOf, Some(word), _) => {
                self.properties(class, &[word], arguments)
            }
            (_, Some(word), _) => vec![typed(class), (word.iri(), self.list(arguments))],
            (BuiltInAtom, ..) => vec![
                typed(Word::BuiltinAtom),
                (Word::Builtin.iri(), self.value(&arguments[0])),
                (Word::Arguments.iri(), self.list(&arguments[1..])),
            ],
            (_, _, Some((_, class, predicates))) => self.properties(*class, predicates, arguments),
            (DatatypeRestriction, ..) => vec![
                typed(class),
                (Word::OnDatatype.iri(), self.value(&arguments[0])),
                (Word::WithRestrictions.iri(), self.list(&arguments[1..])),
            ],
            (FacetRestriction, ..) => {
                vec![(arguments[0].iri().cloned().unwrap_or_default(), self.value(&arguments[1]))]
            }
            // What is left is `ObjectInverseOf`.
            _ => vec![(Word::InverseOf.iri(), self.value(&arguments[0]))],
        }
    }

    fn restriction(&mut self, construct: Construct, word: Word, arguments: &[Expression]) -> Properties {
        let qualifier =
            if construct < Construct::DataSomeValuesFrom { Word::OnClass } else { Word::OnDataRange };
        let predicates = match (word_for(&QUALIFIED, word), arguments.len()) {
            (Some(qualified), 3) => [qualified, Word::OnProperty, qualifier],
            (Some(_), _) => [word, Word::OnProperty, qualifier],
            (None, _) => [Word::OnProperty, word, qualifier],
        };
        let mut properties = self.properties(Word::Restriction, &predicates, arguments);
        if word == Word::HasSelf {
            properties.push((word.iri(), schema_literal("true", "boolean")));
        } else if predicates[1] == Word::OnProperty {
            // The property is written before the bound.
            properties.swap(1, 2);
        }
        properties
    }
}

fn schema_literal(text: &str, datatype: &str) -> Value {
    Value::Literal(Literal { text: text.into(), kind: LiteralKind::Typed([XSD, datatype].concat().into()) })
}
