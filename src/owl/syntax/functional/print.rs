//! Writes the functional syntax: the declarations, and then the axioms of each entity under its name.
//!
//! Not trusted: what is printed is read again.

use itertools::Itertools;

use crate::base::{Map, Name};
use crate::owl::syntax::layout::{GENERAL_HEADING, Layout, heading};
use crate::owl::syntax::node::is_language_tag;
use crate::owl::syntax::prefixes::{Labels, Prefixes, is_plain_iri};
use crate::owl::syntax::tree::*;
use crate::owl::syntax::{one_line, refuse_unmapped_triples};

/// An ontology of this size is seen at a glance.
const MAX_AXIOMS_WITHOUT_HEADINGS: usize = 30;

pub(crate) fn print(ontology: &Ontology) -> Result<String, String> {
    refuse_unmapped_triples(ontology)?;
    let mut printer = Printer::new(&ontology.prefixes, Labels::new(ontology));
    printer.header(ontology);
    let layout = Layout::new(ontology);
    if ontology.axioms.len() <= MAX_AXIOMS_WITHOUT_HEADINGS {
        let declarations_first = layout.axioms().sorted_by_key(|axiom| !is_declaration(axiom));
        declarations_first.for_each(|axiom| printer.axiom(axiom));
    } else {
        printer.sections(&layout);
    }
    printer.text.push_str(")\n");
    match printer.unwritable {
        Some(what) => Err(format!("the functional syntax cannot hold {what}")),
        None => Ok(printer.text),
    }
}

/// Returns the axiom on one line and without its annotations, for a message.
pub(crate) fn print_axiom(axiom: &Axiom, prefixes: &Map<Name, Iri>) -> String {
    let mut printer = Printer::new(prefixes, Labels::default());
    printer.apply(axiom.construct.keyword(), &[], &axiom.arguments);
    one_line(&printer.text)
}

/// Returns the expressions on one line, for a message.
pub(crate) fn print_expressions(expressions: &[Expression], prefixes: &Map<Name, Iri>) -> String {
    let mut printer = Printer::new(prefixes, Labels::default());
    printer.sequence(expressions);
    one_line(&printer.text)
}

fn is_declaration(axiom: &&Axiom) -> bool {
    axiom.construct == Construct::Declaration
}

struct Printer {
    text: String,
    prefixes: Prefixes,
    labels: Labels,
    /// Something that was met, and has no way to be written.
    unwritable: Option<String>,
}

impl Printer {
    fn new(prefixes: &Map<Name, Iri>, labels: Labels) -> Printer {
        Printer { text: String::new(), prefixes: Prefixes::new(prefixes), labels, unwritable: None }
    }

    fn header(&mut self, ontology: &Ontology) {
        // The standard prefixes need no declaration here.
        for (prefix, iri) in
            self.prefixes.declared.iter().filter(|(prefix, _)| ontology.prefixes.contains_key(*prefix))
        {
            self.text.extend(["Prefix(", prefix, ":=<", iri, ">)\n"]);
        }
        self.text.push_str("Ontology(");
        for iri in ontology.iri.iter().chain(&ontology.version_iri) {
            self.check(iri);
            self.text.extend(["<", iri, ">\n"]);
        }
        if ontology.iri.is_none() {
            self.text.push('\n');
        }
        for (iri, _) in &ontology.imports {
            self.check(iri);
            self.text.extend(["Import(<", iri, ">)\n"]);
        }
        for annotation in &ontology.annotations {
            self.annotation(annotation);
            self.text.push('\n');
        }
    }

    fn sections(&mut self, layout: &Layout) {
        self.text.push('\n');
        layout.axioms().filter(is_declaration).for_each(|axiom| self.axiom(axiom));
        let frames = layout.frames.iter().filter(|frame| !frame.axioms.iter().all(is_declaration));
        for (kind, frames) in &frames.chunk_by(|frame| frame.entity.kind) {
            self.heading(heading(kind));
            for frame in frames {
                self.text.extend(["\n# ", kind.into(), ": "]);
                self.iri(&frame.entity.iri);
                self.text.extend(frame.label().map(|label| format!(" ({})", one_line(label))));
                self.text.push_str("\n\n");
                frame
                    .axioms
                    .iter()
                    .filter(|axiom| !is_declaration(axiom))
                    .for_each(|axiom| self.axiom(axiom));
            }
        }
        if !layout.general.is_empty() {
            self.heading(GENERAL_HEADING);
            self.text.push('\n');
            layout.general.iter().for_each(|axiom| self.axiom(axiom));
        }
    }

    fn heading(&mut self, title: &str) {
        let rule = "############################\n";
        self.text.extend(["\n", rule, "#   ", title, "\n", rule]);
    }

    fn axiom(&mut self, axiom: &Axiom) {
        self.apply(axiom.construct.keyword(), &axiom.annotations, &axiom.arguments);
        self.text.push('\n');
    }

    fn annotation(&mut self, annotation: &Annotation) {
        let arguments = [Expression::Iri(annotation.property.clone()), annotation.value.clone()];
        self.apply("Annotation", &annotation.annotations, &arguments);
    }

    fn apply(&mut self, keyword: &str, annotations: &[Annotation], arguments: &[Expression]) {
        self.text.extend([keyword, "("]);
        for annotation in annotations {
            self.annotation(annotation);
            self.text.push(' ');
        }
        match arguments {
            [Expression::Entity(entity)] if keyword == Construct::Declaration.keyword() => {
                self.apply(entity.kind.into(), &[], arguments);
            }
            _ => self.sequence(arguments),
        }
        self.text.push(')');
    }

    fn sequence(&mut self, expressions: &[Expression]) {
        for (index, expression) in expressions.iter().enumerate() {
            if index > 0 {
                self.text.push(' ');
            }
            self.expression(expression);
        }
    }

    fn expression(&mut self, expression: &Expression) {
        match expression {
            Expression::Entity(Entity { iri, .. }) | Expression::Iri(iri) => self.iri(iri),
            Expression::Anonymous(label) => self.text.extend(["_:", self.labels.get(label)]),
            Expression::Literal(literal) => self.literal(literal),
            Expression::Number(number) => self.text.push_str(&number.to_string()),
            Expression::Apply(Construct::FacetRestriction, arguments) => self.sequence(arguments),
            Expression::Apply(Construct::List, items) => self.apply("", &[], items),
            Expression::Apply(construct, arguments) => self.apply(construct.keyword(), &[], arguments),
        }
    }

    fn literal(&mut self, literal: &Literal) {
        self.text.extend(["\"", &literal.text.replace('\\', "\\\\").replace('"', "\\\""), "\""]);
        match &literal.kind {
            LiteralKind::Plain => {}
            LiteralKind::Tagged(tag) => {
                if !is_language_tag(tag) {
                    self.unwritable = Some(format!("the language tag {tag:?}"));
                }
                self.text.extend(["@", tag]);
            }
            LiteralKind::Typed(datatype) => {
                self.text.push_str("^^");
                self.iri(datatype);
            }
        }
    }

    fn iri(&mut self, iri: &str) {
        self.check(iri);
        self.prefixes.write(iri, &mut self.text);
    }

    fn check(&mut self, iri: &str) {
        if !is_plain_iri(iri) {
            self.unwritable = Some(format!("the IRI {iri:?}"));
        }
    }
}
