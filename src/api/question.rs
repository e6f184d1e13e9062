//! The questions that can be asked, as values.

use super::{Interface, Keep, Polarity, PredicateName, Restrictions, SqlComparison, SqlOptions, View};
#[cfg(feature = "owl")]
use super::{OntologyKeep, OntologySyntax, Selection};
use crate::fol::syntax::{is_evidently_tptp, looks_like_tptp};

/// A question about some texts of a [`Workspace`](super::Workspace). Each `String` here is the name of a
/// text.
///
/// ```
/// use betwixt::{Keep, Options, PredicateName, Question, Workspace};
///
/// let mut workspace = Workspace::new();
/// workspace.set("a.lp", "p :- q.\nq :- r.\n");
/// let predicates = vec![PredicateName::new("q", 0)];
/// let question = Question::ForgetInProgram { program: "a.lp".into(), predicates, keep: Keep::AnswerSets };
/// let answer = workspace.ask(&question, &Options::default())?;
/// assert_eq!(answer.result(), Some("p :- r.\n"));
/// assert_eq!(answer.edits[1].location.line, 2);
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment describes its fields")]
pub enum Question {
    /// Can the program `left` replace the program `right` in every context?
    Equiv { left: String, right: String },
    /// Do the programs `left` and `right` have the same answers on every instance of the `interface`?
    EquivOnInputs { left: String, right: String, interface: Interface },
    /// Which program is the same as `program`, and keeps to the `restrictions` on predicates?
    Synth { program: String, restrictions: Restrictions },
    /// Which program is the same as `program`, but shorter? If time runs out, the result has the edits proved
    /// so far.
    Simplify { program: String },
    /// What is left of `program` without the `predicates`, if it is to `keep` its answer sets or its
    /// consequences?
    ForgetInProgram { program: String, predicates: Vec<PredicateName>, keep: Keep },
    /// Which program follows from `left` and entails `right`, and has only the predicates that both have?
    InterpolatePrograms { left: String, right: String },
    /// Which Datalog rules compute the predicate `query` of `schema` from the `views`?
    RewriteDatalog { schema: String, query: PredicateName, views: Vec<View> },
    /// Which query over the views of `schema` has the rows of `query`? `sql` says what it may read.
    RewriteSql { schema: String, query: String, sql: SqlOptions },
    /// Do the queries `left` and `right` have the same rows on every legal database of `schema`? Without a
    /// schema, the tables are taken from the queries.
    EquivSql { left: String, right: String, schema: Option<String>, sql: SqlComparison },
    /// Does each of the theories `left` and `right`, in TPTP, entail the other?
    EquivTheories { left: String, right: String },
    /// Is `problem`, in TPTP, a theorem?
    Prove { problem: String },
    /// Which Craig-Lyndon interpolant lies between the statements `left` and the problem `right`, both in
    /// TPTP?
    InterpolateTheories { left: String, right: String },
    /// What is left of `theory`, in TPTP, without these occurrences of the `predicates`?
    ForgetInTheory { theory: String, predicates: Vec<(PredicateName, Polarity)> },
    /// Which first-order statements are equivalent to those of `formula`, which quantify predicates?
    Eliminate { formula: String },
    /// What holds if the predicates to `minimize` are true as seldom as `theory` allows, while those to
    /// `vary` may vary?
    Circumscribe { theory: String, minimize: Vec<PredicateName>, vary: Vec<PredicateName> },
    /// What is the weakest condition on the predicates in `using` under which the conjecture of `problem`
    /// follows?
    Abduce { problem: String, using: Vec<PredicateName> },
    /// Does each of the ontologies `left` and `right` entail the other?
    #[cfg(feature = "owl")]
    EquivOntologies { left: String, right: String },
    /// What is left of `ontology` without the classes and properties of these `names`, if it is to `keep` its
    /// consequences or its models? The result has this `syntax`, or else that of the input.
    #[cfg(feature = "owl")]
    ForgetInOntology {
        ontology: String,
        names: Selection,
        keep: OntologyKeep,
        syntax: Option<OntologySyntax>,
    },
}

/// The language of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The language of clingo 5, which includes Datalog.
    Asp,
    /// TPTP's untyped first-order languages.
    Tptp,
    /// SQL, in any of the dialects.
    Sql,
    /// OWL 2, in any of its syntaxes.
    #[cfg(feature = "owl")]
    Owl,
}

impl Language {
    /// Tells TPTP and OWL from a program by how the text starts.
    pub fn of_text(text: &str) -> Language {
        if looks_like_tptp(text) {
            Language::Tptp
        } else {
            Language::evident_in(text).unwrap_or(Language::Asp)
        }
    }

    /// Returns the language of a text whose start leaves no doubt that it is not meant as a program.
    ///
    /// ```
    /// use betwixt::Language;
    ///
    /// assert_eq!(Language::evident_in("cnf(a, axiom, p)."), Some(Language::Tptp));
    /// assert_eq!(Language::evident_in("cnf(1, 2)."), None);
    /// ```
    pub fn evident_in(text: &str) -> Option<Language> {
        #[cfg(feature = "owl")]
        if OntologySyntax::of_text(text).is_some() {
            return Some(Language::Owl);
        }
        is_evidently_tptp(text).then_some(Language::Tptp)
    }

    /// Whether a text can be read although something that it includes is missing.
    pub(super) fn tolerates_missing_includes(self) -> bool {
        !matches!(self, Language::Asp | Language::Tptp | Language::Sql)
    }
}

impl Question {
    /// Returns the language of the question's texts, and their names.
    pub(super) fn texts(&self) -> (Language, Vec<&String>) {
        use Question::*;
        match self {
            Equiv { left, right } | InterpolatePrograms { left, right } => (Language::Asp, vec![left, right]),
            EquivOnInputs { left, right, interface } => {
                let others = interface.assumptions.iter().chain(&interface.examples);
                (Language::Asp, [left, right].into_iter().chain(others).collect())
            }
            Synth { program, .. }
            | Simplify { program }
            | ForgetInProgram { program, .. }
            | RewriteDatalog { schema: program, .. } => (Language::Asp, vec![program]),
            RewriteSql { schema, query, .. } => (Language::Sql, vec![schema, query]),
            EquivSql { left, right, schema, .. } => {
                (Language::Sql, [left, right].into_iter().chain(schema).collect())
            }
            InterpolateTheories { left, right } | EquivTheories { left, right } => {
                (Language::Tptp, vec![left, right])
            }
            Prove { problem: theory }
            | ForgetInTheory { theory, .. }
            | Eliminate { formula: theory }
            | Circumscribe { theory, .. }
            | Abduce { problem: theory, .. } => (Language::Tptp, vec![theory]),
            #[cfg(feature = "owl")]
            EquivOntologies { left, right } => (Language::Owl, vec![left, right]),
            #[cfg(feature = "owl")]
            ForgetInOntology { ontology, .. } => (Language::Owl, vec![ontology]),
        }
    }
}
