//! The questions on ontologies: their texts with all that they import, and a method for each question.
//!
//! Trusted: a verdict on an ontology rests on each import being given the text that is linked to it.

use std::ops::Range;

use itertools::Itertools;

use super::database::{Db, Document};
use super::queries::{Outcome, Request};
use super::{Answer, BadInput, OntologyKeep, OntologySyntax, Options, Question, Selection, Workspace};
use crate::answer::Artifacts;
use crate::base::{Budget, Set};
use crate::fol::decode::{AsWritten, to_tptp};
use crate::fol::export::TptpProblem;
use crate::owl::export::OwlProblem;
use crate::owl::forget::{ForgetOptions, forget_in_ontology};
use crate::owl::imports::{Text, closures};
use crate::owl::syntax::{Parsed, comment, detect, parse};

/// Parses a text as an ontology, without the declarations of its imports.
#[salsa::tracked(no_eq)]
fn parse_ontology(db: &dyn Db, document: Document) -> Parsed {
    parse(document.source(db), &Set::default())
}

/// Returns the IRIs that an ontology imports, each with the bytes of its statement.
pub(super) fn imports(db: &dyn Db, document: Document) -> Vec<(String, Range<usize>)> {
    let imports = &parse_ontology(db, document).ontology.imports;
    imports.iter().map(|(iri, origin)| (iri.to_string(), origin.0.unwrap_or_default().range())).collect()
}

/// Answers a question whose texts are ontologies.
pub(super) fn answer(
    db: &dyn Db,
    request: &Request,
    artifacts: &Artifacts<OwlProblem>,
    budget: &Budget,
) -> Outcome {
    let mut documents: Set<Document> = request.documents.iter().chain(&request.given).copied().collect();
    let mut texts = Vec::new();
    while let Some(&document) = documents.get_index(texts.len()) {
        let links =
            document.links(db).iter().map(|(iri, target)| (iri.into(), documents.insert_full(*target).0));
        texts.push(Text {
            source: document.source(db),
            parsed: parse_ontology(db, document),
            links: links.collect(),
            is_given: request.given.contains(&document),
        });
    }
    let roots = request.documents.iter().filter_map(|root| documents.get_index_of(root)).collect_vec();
    let closures = closures(&texts, &roots)?;
    let is_explained = request.is_explained;
    let Question::ForgetInOntology { ref names, keep, syntax, .. } = request.question else {
        return Ok(crate::owl::equiv::equiv([&closures[0], &closures[1]], is_explained, artifacts, budget)?);
    };
    let on_progress = &|done, total| db.state().progress.set(done, total);
    let options =
        ForgetOptions { names, keep, syntax, allows_helpers: request.fixpoints, is_explained, on_progress };
    forget_in_ontology(&closures[0], &options, artifacts, budget)
}

impl From<OwlProblem> for TptpProblem {
    fn from(OwlProblem(problem): OwlProblem) -> TptpProblem {
        let axioms = problem.axioms.iter().map(|axiom| to_tptp(axiom, &AsWritten)).collect();
        TptpProblem { axioms, conjecture: Some(to_tptp(&problem.conjecture, &AsWritten)) }
    }
}

impl OntologySyntax {
    /// Tells the syntax of an ontology by how its text starts.
    ///
    /// ```
    /// use betwixt::OntologySyntax;
    ///
    /// assert_eq!(OntologySyntax::of_text("@prefix : <urn:a#> ."), Some(OntologySyntax::Turtle));
    /// assert_eq!(OntologySyntax::of_text("p :- q."), None);
    /// ```
    pub fn of_text(text: &str) -> Option<OntologySyntax> {
        detect(text)
    }

    /// Turns any text into lines of comment, which may follow a document in this syntax.
    ///
    /// ```
    /// assert_eq!(betwixt::OntologySyntax::Turtle.comment("one\ntwo"), "# one\n# two\n");
    /// ```
    pub fn comment(self, text: &str) -> String {
        comment(self, text)
    }
}

impl Workspace {
    /// Does each of two ontologies entail the other? They may be in different syntaxes.
    ///
    /// An import stands for the text in [`Options::given`] that has its IRI, or else for the one that is
    /// [linked](Workspace::link) to the IRI or has it as its name.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.ofn", "Prefix(:=<urn:a#>) Ontology(DisjointClasses(:Cat :Dog))");
    /// workspace.set("b.ofn", "Prefix(:=<urn:a#>) Ontology(SubClassOf(:Dog ObjectComplementOf(:Cat)))");
    /// let answer = workspace.equiv_ontologies("a.ofn", "b.ofn", &options)?;
    /// assert_eq!(answer.verdict, betwixt::Verdict::Yes(None));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn equiv_ontologies(
        &mut self,
        left: &str,
        right: &str,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        self.ask(&Question::EquivOntologies { left: left.into(), right: right.into() }, options)
    }

    /// An ontology without the classes and properties that have these names. [`Selection`] says what a name
    /// is.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.ofn", "Prefix(:=<urn:a#>) Ontology(SubClassOf(:Cat :Pet) SubClassOf(:Pet :Animal))");
    /// let answer = workspace.forget_in_ontology("a.ofn", &["Pet"], betwixt::OntologyKeep::Models, &options)?;
    /// assert!(answer.result().is_some_and(|text| text.contains("SubClassOf(:Cat :Animal)")));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn forget_in_ontology(
        &mut self,
        ontology: &str,
        names: &[&str],
        keep: OntologyKeep,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        let names = Selection::Listed(names.iter().copied().map_into().collect());
        self.ask(
            &Question::ForgetInOntology { ontology: ontology.into(), names, keep, syntax: None },
            options,
        )
    }

    /// The same ontology in another syntax.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.ofn", "Prefix(:=<urn:a#>) Ontology(SubClassOf(:Cat :Pet))");
    /// let answer = workspace.convert_ontology("a.ofn", betwixt::OntologySyntax::Turtle, &options)?;
    /// assert!(answer.result().is_some_and(|text| text.contains("rdfs:subClassOf :Pet")));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn convert_ontology(
        &mut self,
        ontology: &str,
        syntax: OntologySyntax,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        let question = Question::ForgetInOntology {
            ontology: ontology.into(),
            names: Selection::Listed(Vec::new()),
            keep: OntologyKeep::default(),
            syntax: Some(syntax),
        };
        self.ask(&question, options)
    }
}
