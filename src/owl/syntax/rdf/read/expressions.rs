//! Reads the expression that a node spells out.
//!
//! Each function returns nothing if the triples are not those of one expression of the sort that is needed.
//!
//! Trusted: every verdict on an ontology in RDF is about the expressions that are read here.

use itertools::Itertools;

use super::Reader;
use crate::owl::syntax::MAX_NESTING;
use crate::owl::syntax::rdf::graph::Term;
use crate::owl::syntax::rdf::words::*;
use crate::owl::syntax::sorts::{Sort, fill_set};
use crate::owl::syntax::tree::*;

/// The predicates of which an expression has exactly one.
fn is_constructor(word: Word) -> bool {
    let in_table = |table| keys_for::<Construct>(table, word).next().is_some();
    word == Word::OnDatatype
        || in_table(&CONNECTIVES)
        || in_table(&RESTRICTIONS)
        || keys_for(&QUALIFIED, word).next().is_some()
}

impl Reader<'_> {
    pub(super) fn expression(&mut self, term: Term, sort: Sort) -> Option<Expression> {
        let index = self.index;
        let is_argument = matches!(sort, Sort::IndividualOrVariable | Sort::LiteralOrVariable);
        let expression = match (term, sort.entity_kind()) {
            (Term::Iri(_), _) if is_argument && index.has_type(term, Word::Variable) => {
                Expression::Apply(Construct::Variable, vec![index.graph.leaf(term)])
            }
            (Term::Iri(_) | Term::Word(_), Some(kind)) if sort != Sort::Atom => Expression::entity(
                kind,
                index.graph.as_iri(term).filter(|_| self.kinds.allows(term, kind))?.clone(),
            ),
            (Term::Literal(_), _) if sort == Sort::Number => {
                Expression::Number(index.graph.as_literal(term)?.text.trim().parse().ok()?)
            }
            _ if matches!(sort, Sort::Atom | Sort::Facet) => {
                self.nested(term, |reader| reader.structure(term, sort))?
            }
            (Term::Blank(_), _) if matches!(sort, Sort::AnnotationSubject | Sort::AnnotationValue) => {
                index.graph.leaf(term)
            }
            _ if index.is_structure(term) => self.nested(term, |reader| reader.structure(term, sort))?,
            _ => index.graph.leaf(term),
        };
        sort.admits(&expression).then_some(expression)
    }

    /// Reads the parts of a node, unless it is a part of itself or lies too deep.
    pub(super) fn nested<T>(&mut self, node: Term, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.path.len() == MAX_NESTING {
            return self.refuse(format!("this is nested more than {MAX_NESTING} deep"));
        }
        if !self.path.insert(node) {
            return self.refuse("this refers to a blank node that is a part of itself".to_owned());
        }
        let result = read(self);
        self.path.pop();
        result
    }

    /// Returns the arguments of the construct, one for each term.
    pub(super) fn arguments(&mut self, construct: Construct, terms: &[Term]) -> Option<Vec<Expression>> {
        let parameters = construct.parameters(Sort::Axiom);
        let arguments =
            terms.iter().enumerate().map(|(place, term)| self.expression(*term, parameters.sort(place)?));
        let mut arguments: Vec<Expression> = arguments.collect::<Option<_>>()?;
        fill_set(construct, &mut arguments);
        (arguments.len() >= parameters.required.len()).then_some(arguments)
    }

    pub(super) fn apply(&mut self, construct: Construct, terms: &[Term]) -> Option<Expression> {
        Some(Expression::Apply(construct, self.arguments(construct, terms)?))
    }

    fn structure(&mut self, node: Term, sort: Sort) -> Option<Expression> {
        match sort {
            Sort::ClassExpression | Sort::DataRange => self.class_or_range(node, sort),
            Sort::PropertyExpression | Sort::SubProperty => self.inverse(node),
            Sort::Atom => self.atom(node),
            Sort::Facet => {
                let triples = self.index.about(node).exactly_one().ok();
                let (id, triple) = triples?;
                self.take(id)?;
                self.apply(Construct::FacetRestriction, &[triple.predicate, triple.object])
            }
            _ => None,
        }
    }

    /// Reads an inverse from the first `owl:inverseOf` of a node. Any further one is an axiom.
    fn inverse(&mut self, node: Term) -> Option<Expression> {
        let (id, property) = self.index.objects(node, Word::InverseOf).next()?;
        self.take(id)?;
        self.take_types(node, &[Word::ObjectProperty]);
        match self.expression(property, Sort::PropertyExpression)? {
            Expression::Apply(_, mut inverted) => inverted.pop(),
            named => Some(Expression::Apply(Construct::ObjectInverseOf, vec![named])),
        }
    }

    fn class_or_range(&mut self, node: Term, sort: Sort) -> Option<Expression> {
        let index = self.index;
        let mut constructor = None;
        for (_, triple) in index.about(node) {
            self.spend()?;
            if let Term::Word(word) = triple.predicate
                && is_constructor(word)
                && constructor.replace(word).is_some()
            {
                return None;
            }
        }
        let word = constructor?;
        let object = self.take_object(node, word)?;
        if !self.kinds.allows(node, sort.entity_kind()?) {
            return None;
        }
        self.take_types(
            node,
            &[Word::Class, Word::Restriction, Word::Datatype, Word::DataRange, Word::RdfsClass],
        );
        match word {
            Word::OnDatatype => self.datatype_restriction(node, object),
            _ if keys_for(&CONNECTIVES, word).next().is_some() => self.connective(word, object, sort),
            _ => self.restriction(node, word, object),
        }
    }

    pub(super) fn datatype_restriction(&mut self, node: Term, datatype: Term) -> Option<Expression> {
        let facets = self.take_list(node, Word::WithRestrictions)?;
        self.apply(Construct::DatatypeRestriction, &[&[datatype], &facets[..]].concat())
    }

    pub(super) fn connective(&mut self, word: Word, object: Term, sort: Sort) -> Option<Expression> {
        use Construct::*;
        let word = if (word, sort) == (Word::ComplementOf, Sort::DataRange) {
            Word::DatatypeComplementOf
        } else {
            word
        };
        let construct = keys_for(&CONNECTIVES, word).find(|construct| sort.admits_construct(*construct))?;
        // OWL 1 allows an empty list.
        let everything = Expression::entity(EntityKind::Datatype, RDFS_LITERAL);
        match (construct, object == Word::Nil.into()) {
            (ObjectComplementOf | DataComplementOf, _) => self.apply(construct, &[object]),
            (ObjectIntersectionOf, true) => Some(Expression::entity(EntityKind::Class, THING)),
            (ObjectUnionOf | ObjectOneOf, true) => Some(Expression::entity(EntityKind::Class, NOTHING)),
            (DataOneOf, true) => Some(Expression::Apply(DataComplementOf, vec![everything])),
            _ => self.list(object).and_then(|operands| self.apply(construct, &operands)),
        }
    }

    fn restriction(&mut self, node: Term, word: Word, object: Term) -> Option<Expression> {
        let property = self.take_object(node, Word::OnProperty)?;
        let word = keys_for(&QUALIFIED, word).next().unwrap_or(word);
        let qualifier = [Word::OnClass, Word::OnDataRange]
            .into_iter()
            .filter(|it| self.index.object(node, *it).is_some());
        let qualifier = qualifier.at_most_one().ok()?;
        let terms = match (word, qualifier) {
            (Word::HasSelf, None) => matches!(self.index.graph.as_literal(object)?.text.trim(), "true" | "1")
                .then(|| vec![property])?,
            (Word::SomeValuesFrom | Word::AllValuesFrom | Word::HasValue, None) => vec![property, object],
            (Word::HasSelf | Word::SomeValuesFrom | Word::AllValuesFrom | Word::HasValue, Some(_)) => {
                return None;
            }
            (_, None) => vec![object, property],
            (_, Some(qualifier)) => vec![object, property, self.take_object(node, qualifier)?],
        };
        let (construct, arguments) = self.first_that_fits(keys_for(&RESTRICTIONS, word), &terms)?;
        Some(Expression::Apply(construct, arguments))
    }

    /// Returns the first of the constructs that takes these terms, with its arguments.
    pub(super) fn first_that_fits(
        &mut self,
        mut constructs: impl Iterator<Item = Construct>,
        terms: &[Term],
    ) -> Option<(Construct, Vec<Expression>)> {
        constructs.find_map(|construct| {
            let taken = self.taken.len();
            let arguments = self.arguments(construct, terms);
            if arguments.is_none() {
                self.taken.truncate(taken);
            }
            Some((construct, arguments?))
        })
    }

    fn atom(&mut self, node: Term) -> Option<Expression> {
        let (construct, class, predicates) =
            ATOMS.into_iter().filter(|row| self.index.has_type(node, row.1)).exactly_one().ok()?;
        self.take_types(node, &[class]);
        let mut terms = Vec::new();
        for &predicate in predicates {
            match predicate {
                Word::Arguments => terms.extend(self.take_list(node, predicate)?),
                _ => terms.push(self.take_object(node, predicate)?),
            }
        }
        self.apply(construct, &terms)
    }

    pub(super) fn take_list(&mut self, node: Term, predicate: Word) -> Option<Vec<Term>> {
        self.take_object(node, predicate).and_then(|list| self.list(list))
    }

    pub(super) fn list(&mut self, mut node: Term) -> Option<Vec<Term>> {
        let mut items = Vec::new();
        while node != Word::Nil.into() {
            if items.len() > self.index.graph.node_count() {
                return self.refuse("this refers to a list that is a part of itself".to_owned());
            }
            self.take_types(node, &[Word::List, Word::AtomList]);
            items.push(self.take_object(node, Word::First)?);
            node = self.take_object(node, Word::Rest)?;
        }
        Some(items)
    }
}
