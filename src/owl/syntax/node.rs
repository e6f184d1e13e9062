//! What the readers of the functional syntax and of OWL/XML build: any keyword over any arguments. Checking a
//! node against the table of sorts gives the tree, and gives each IRI the kind that its place calls for.
//!
//! Trusted: every verdict on an ontology in these syntaxes is about the tree that is built here.

use strum::IntoEnumIterator;

use super::Parsed;
use super::document::Document;
use super::names::Names;
use super::sorts::{ANNOTATION_PROPERTY, Sort, fill_set};
use super::tree::*;
use super::vocabulary::PLAIN_LITERAL;
use crate::base::{Diagnostic, Span};

/// Checking stops after this many errors, and no more warnings are given.
const MAX_DIAGNOSTICS: usize = 20;

pub(super) struct Node {
    pub(super) shape: Shape,
    pub(super) span: Span,
}

pub(super) enum Shape {
    Leaf(Expression),
    Apply(Keyword, Vec<Node>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Construct(Construct),
    Entity(EntityKind),
    Annotation,
    Import,
}

impl Keyword {
    pub(super) fn read(word: &str, document: &Document, span: Span) -> Result<Keyword, Diagnostic> {
        match (word, word.parse(), word.parse()) {
            ("Annotation", ..) => Ok(Keyword::Annotation),
            ("Import", ..) => Ok(Keyword::Import),
            (_, Ok(construct), _) if construct != Construct::List => Ok(Keyword::Construct(construct)),
            (_, _, Ok(kind)) => Ok(Keyword::Entity(kind)),
            _ => {
                let error = document.error(span, format!("`{word}` is no keyword of OWL 2"));
                let is_close = |keyword: &&str| {
                    word.len() < 2 * keyword.len() && strsim::levenshtein(word, keyword) <= 2
                };
                Err(match Construct::iter().map(Construct::keyword).find(is_close) {
                    Some(keyword) if keyword != "List" => error.help(format!("did you mean `{keyword}`?")),
                    _ => error,
                })
            }
        }
    }

    fn text(self) -> &'static str {
        match self {
            Keyword::Construct(construct) => construct.keyword(),
            Keyword::Entity(kind) => kind.into(),
            Keyword::Annotation => "Annotation",
            Keyword::Import => "Import",
        }
    }
}

impl Node {
    pub(super) fn leaf(leaf: Expression, span: Span) -> Node {
        Node { shape: Shape::Leaf(leaf), span }
    }

    pub(super) fn apply(keyword: Keyword, arguments: Vec<Node>, span: Span) -> Node {
        Node { shape: Shape::Apply(keyword, arguments), span }
    }

    pub(super) fn number(digits: &str, document: &Document, span: Span) -> Result<Expression, Diagnostic> {
        let error =
            |_| document.error(span, format!("a cardinality is a whole number from 0 to {}", u32::MAX));
        digits.trim().parse().map(Expression::Number).map_err(error)
    }

    pub(super) fn is_annotation(&self) -> bool {
        matches!(self.shape, Shape::Apply(Keyword::Annotation, _))
    }

    fn description(&self) -> String {
        match &self.shape {
            Shape::Apply(Keyword::Construct(Construct::List), _) => "a list".to_owned(),
            Shape::Apply(keyword, _) => format!("`{}`", keyword.text()),
            Shape::Leaf(Expression::Entity(entity)) => format!("`{}`", Keyword::Entity(entity.kind).text()),
            Shape::Leaf(Expression::Anonymous(_)) => "an anonymous individual".to_owned(),
            Shape::Leaf(Expression::Literal(_)) => "a literal".to_owned(),
            Shape::Leaf(Expression::Number(_)) => "a number".to_owned(),
            Shape::Leaf(_) => "an IRI".to_owned(),
        }
    }
}

/// Makes a literal. One of the datatype `rdf:PlainLiteral` has its language tag after its last `@`.
pub(super) fn literal(text: &str, kind: LiteralKind) -> Literal {
    match (&kind, text) {
        (LiteralKind::Typed(datatype), _) if datatype == PLAIN_LITERAL => match text.rsplit_once('@') {
            Some((text, "")) => Literal { text: text.into(), kind: LiteralKind::Plain },
            Some((text, tag)) if is_language_tag(tag) => {
                Literal { text: text.into(), kind: LiteralKind::Tagged(tag.into()) }
            }
            _ => Literal { text: text.into(), kind: LiteralKind::Plain },
        },
        _ => Literal { text: text.into(), kind },
    }
}

pub(super) fn is_language_tag(tag: &str) -> bool {
    !matches!(tag, "" | "prefix" | "base")
        && tag.bytes().all(|it| it.is_ascii_alphanumeric() || b"-_".contains(&it))
}

/// Builds an ontology from the arguments of `Ontology`, which may start with its IRI and that of its version.
pub(super) fn ontology(document: &Document, names: Names, nodes: Vec<Node>) -> Parsed {
    let mut ontology = Ontology { prefixes: names.prefixes, ..Ontology::default() };
    let mut diagnostics = Vec::from_iter(names.warning);
    let mut errors = Vec::new();
    let checker = Checker { document };
    for (index, node) in nodes.into_iter().enumerate() {
        let span = node.span;
        let checked = match node.shape {
            Shape::Leaf(Expression::Iri(iri)) if index == 0 || (index == 1 && ontology.iri.is_some()) => {
                *(if index == 0 { &mut ontology.iri } else { &mut ontology.version_iri }) = Some(iri);
                Ok(())
            }
            Shape::Apply(Keyword::Import, arguments) => checker
                .only_iri(Keyword::Import, arguments, span)
                .map(|iri| ontology.imports.push((iri, document.origin(span)))),
            Shape::Apply(Keyword::Annotation, _) => {
                checker.annotation(node).map(|it| ontology.annotations.push(it))
            }
            Shape::Apply(Keyword::Construct(construct), ref nodes)
                if construct.is_disjointness() && nodes.len() == 1 =>
            {
                let message =
                    format!("`{}` with one member says nothing, and is left out", construct.keyword());
                diagnostics.push(document.place(Diagnostic::warning(message), span));
                Ok(())
            }
            _ => checker.axiom(node).map(|axiom| ontology.axioms.push(axiom)),
        };
        errors.extend(checked.err());
        if errors.len() == MAX_DIAGNOSTICS {
            break;
        }
    }
    diagnostics.truncate(MAX_DIAGNOSTICS);
    diagnostics.append(&mut errors);
    Parsed { ontology, diagnostics, guessed: Vec::new() }
}

struct Checker<'d> {
    document: &'d Document<'d>,
}

impl Checker<'_> {
    fn axiom(&self, node: Node) -> Result<Axiom, Diagnostic> {
        match node.shape {
            Shape::Apply(Keyword::Construct(construct), mut nodes)
                if Sort::Axiom.admits_construct(construct) =>
            {
                let annotations = self.take_annotations(&mut nodes)?;
                let arguments = self.arguments(construct, Sort::Axiom, nodes, node.span)?;
                Ok(Axiom { construct, arguments, annotations, origin: self.document.origin(node.span) })
            }
            _ => Err(self.mismatch(Sort::Axiom, &node)),
        }
    }

    fn take_annotations(&self, nodes: &mut Vec<Node>) -> Result<Vec<Annotation>, Diagnostic> {
        let count = nodes.iter().take_while(|node| node.is_annotation()).count();
        nodes.drain(..count).map(|node| self.annotation(node)).collect()
    }

    fn annotation(&self, node: Node) -> Result<Annotation, Diagnostic> {
        let malformed = || self.document.error(node.span, "`Annotation` takes a property and a value");
        let Shape::Apply(_, mut nodes) = node.shape else { return Err(malformed()) };
        let annotations = self.take_annotations(&mut nodes)?;
        let [property, value] = <[Node; 2]>::try_from(nodes).map_err(|_| malformed())?;
        let property =
            self.expression(property, ANNOTATION_PROPERTY)?.iri().cloned().ok_or_else(malformed)?;
        Ok(Annotation { property, value: self.expression(value, Sort::AnnotationValue)?, annotations })
    }

    fn arguments(
        &self,
        construct: Construct,
        sort: Sort,
        nodes: Vec<Node>,
        span: Span,
    ) -> Result<Vec<Expression>, Diagnostic> {
        let parameters = construct.parameters(sort);
        let keyword = construct.keyword();
        let mut arguments = Vec::with_capacity(nodes.len());
        for (index, node) in nodes.into_iter().enumerate() {
            let Some(sort) = parameters.sort(index) else {
                let error = self.document.error(node.span, format!("`{keyword}` takes no further argument"));
                let is_axiom = matches!(node.shape, Shape::Apply(Keyword::Construct(it), _) if Sort::Axiom.admits_construct(it));
                return Err(if is_axiom {
                    error.help("the axiom before it may not be closed")
                } else {
                    error
                });
            };
            arguments.push(self.expression(node, sort)?);
        }
        fill_set(construct, &mut arguments);
        match parameters.required.get(arguments.len()) {
            Some(sort) => Err(self
                .document
                .error(span, format!("`{keyword}` lacks an argument: {}", sort.description()))),
            None => Ok(arguments),
        }
    }

    fn expression(&self, node: Node, sort: Sort) -> Result<Expression, Diagnostic> {
        match (node.shape, sort.entity_kind()) {
            (Shape::Leaf(Expression::Iri(iri)), Some(kind)) => Ok(Expression::entity(kind, iri)),
            (Shape::Leaf(leaf), _) if sort.admits(&leaf) => Ok(leaf),
            (Shape::Apply(keyword @ Keyword::Entity(kind), nodes), _) if sort == Sort::AnyEntity => {
                Ok(Expression::entity(kind, self.only_iri(keyword, nodes, node.span)?))
            }
            (Shape::Apply(Keyword::Construct(construct), nodes), _) if sort.admits_construct(construct) => {
                Ok(Expression::Apply(construct, self.arguments(construct, sort, nodes, node.span)?))
            }
            (shape, _) => Err(self.mismatch(sort, &Node { shape, span: node.span })),
        }
    }

    fn only_iri(&self, keyword: Keyword, nodes: Vec<Node>, span: Span) -> Result<Iri, Diagnostic> {
        match nodes.as_slice() {
            [Node { shape: Shape::Leaf(Expression::Iri(iri)), .. }] => Ok(iri.clone()),
            _ => Err(self.document.error(span, format!("`{}` takes one IRI", keyword.text()))),
        }
    }

    fn mismatch(&self, sort: Sort, node: &Node) -> Diagnostic {
        self.document
            .error(node.span, format!("expected {}, found {}", sort.description(), node.description()))
    }
}
