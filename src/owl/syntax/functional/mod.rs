//! Reads the functional syntax.
//!
//! Trusted: every verdict on an ontology in this syntax is about what is read here.

mod print;

use itertools::Itertools;

pub(super) use self::print::print;
pub(crate) use self::print::{print_axiom, print_expressions};
use super::Parsed;
use super::document::Document;
use super::lexer::{Lexer, explain};
use super::names::Names;
use super::node::{self, Keyword, Node};
use super::tree::*;
use crate::base::{Diagnostic, Span};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, private_interfaces)]
    grammar,
    "/functional.rs"
);

pub(super) fn parse(document: &Document) -> Result<Parsed, Diagnostic> {
    let mut reader = Reader { document, names: Names::new(document) };
    let tokens = Lexer::new(document, OntologySyntax::Functional);
    let nodes =
        grammar::DocumentParser::new().parse(&mut reader, tokens).map_err(|it| explain(document, it))?;
    Ok(node::ontology(document, reader.names, nodes))
}

/// What the actions of the grammar need.
struct Reader<'t> {
    document: &'t Document<'t>,
    names: Names<'t>,
}

impl Reader<'_> {
    /// Applies a keyword. The facets of a datatype are written without one, and get it here.
    fn apply(&self, keyword: Keyword, mut arguments: Vec<Node>, span: Span) -> Node {
        if keyword == Keyword::Construct(Construct::DatatypeRestriction) && !arguments.is_empty() {
            for pair in &arguments.split_off(1).into_iter().chunks(2) {
                let pair = pair.collect_vec();
                let span = pair[0].span;
                arguments.push(Node::apply(Keyword::Construct(Construct::FacetRestriction), pair, span));
            }
        }
        Node::apply(keyword, arguments, span)
    }

    /// Makes a literal. A backslash escapes a quote or a backslash, and otherwise stands for itself.
    fn literal(&self, escaped: &str, kind: LiteralKind) -> Expression {
        let mut text = String::with_capacity(escaped.len());
        let mut rest = escaped;
        while let Some((before, after)) = rest.split_once('\\') {
            let length = usize::from(after.starts_with(['"', '\\']));
            text.extend([before, if length == 0 { "\\" } else { &after[..length] }]);
            rest = &after[length..];
        }
        text.push_str(rest);
        Expression::Literal(node::literal(&text, kind))
    }
}
