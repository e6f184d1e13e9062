//! The answer to a question: its verdict, with a result, a witness or a reason.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::{Cause, ProofPicture, Reason};
use crate::base::{Diagnostic, Location, Source, Span, splice};
use crate::engine::interpolate::Side;
use crate::logic::Structure;

/// A verdict, and what goes with it.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p :- q, q.");
/// let answer = workspace.simplify("a.lp", &Default::default())?;
/// assert!(answer.remarks[0].starts_with("a.lp:1: dropped"));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// Yes, no or unknown.
    pub verdict: Verdict,
    /// Notes that belong with the verdict, such as the changes that were made, or what a proof assumes.
    pub remarks: Vec<String>,
    /// Which rules the proofs used, if that was asked for.
    pub explanation: Vec<String>,
    /// Warnings about the input.
    pub warnings: Vec<Diagnostic>,
    /// Whether more time might have improved the result.
    pub is_partial: bool,
    /// With an unknown, the part of the work that was done, in the input's language.
    pub partial: Option<String>,
    /// Other results, where they cannot stand in one text with the first.
    pub alternatives: Vec<String>,
    /// Why the verdict is unknown, if it is. The verdict itself has the reason in words.
    pub reason: Option<Reason>,
    /// The statements of a program that the result replaces, in the order of the program.
    pub edits: Vec<Edit>,
    /// Whether the two sides of `equiv` differ in `#show`, `#project` or `#heuristic`.
    pub may_print_differently: bool,
    /// The verdict of `prove`, by its name in the SZS ontology.
    pub status: Option<SzsStatus>,
    /// The tableaux that the answer rests on, if [`Options::draw_proof`](crate::Options::draw_proof) is set.
    pub proof: Option<ProofPicture>,
    /// The classical problem in TPTP, if [`Options::export_problem`](crate::Options::export_problem) is set.
    pub problem: Option<String>,
    /// The inputs and the outputs that a comparison on instances has taken.
    pub compared: Option<Compared>,
    /// With a yes on instances for which there were examples: the constraints, drawn from those, that the
    /// proof needs. It is empty if the proof needs none.
    pub assumed: Option<String>,
    /// With a no on instances: constraints on the instances under which the sides are proved to agree, if
    /// some were found.
    pub agree_if: Option<String>,
    /// With a rewriting in SQL: the names of the views that it reads.
    pub views: Vec<String>,
}

/// What two encodings were compared on.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p(X) :- q(X). #show p/1.");
/// let answer = workspace.equiv_on_inputs("a.lp", "a.lp", &Default::default(), &Default::default())?;
/// assert_eq!(answer.compared.unwrap().inputs, ["q/1"]);
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compared {
    /// The predicates that instances give, such as `edge/2`.
    pub inputs: Vec<String>,
    /// The predicates, or the shown terms, that make up an answer.
    pub outputs: Vec<String>,
}

/// What one answer costs on each side: the sum of the weights at each priority.
///
/// ```
/// use betwixt::{Verdict, Witness};
///
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", ":~ p. [1@2]");
/// workspace.set("b.lp", ":~ p. [3@2]");
/// let verdict = workspace.equiv("a.lp", "b.lp", &Default::default())?.verdict;
/// let Verdict::No(Witness::Context { costs: Some(costs), .. }) = verdict else { panic!() };
/// assert_eq!([costs.left[&2], costs.right[&2]], [1, 3]);
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Costs {
    /// The sums of the left side, by priority.
    pub left: BTreeMap<i64, i64>,
    /// The sums of the right side, at the same priorities.
    pub right: BTreeMap<i64, i64>,
}

/// The replacement of one statement. An edit may be right only together with the other edits of its answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edit {
    /// Where the old statement stands.
    pub location: Location,
    /// The new statements. The text is empty if the old one is deleted.
    pub text: String,
    /// What `simplify` did, in words. Other questions leave it empty.
    pub description: String,
    /// Whether the program has constants that `-c` may change, which `equiv` takes as they are declared.
    pub has_switches: bool,
}

/// The verdict on a TPTP problem, by its name in the SZS ontology.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum SzsStatus {
    /// The axioms entail the conjecture.
    Theorem,
    /// There is no conjecture, and the axioms have no model.
    Unsatisfiable,
    /// The conjecture is false in a model of the axioms.
    CounterSatisfiable,
    /// There is no conjecture, and the axioms have a model.
    Satisfiable,
    /// Time ran out.
    Timeout,
    /// Memory ran out.
    MemoryOut,
    /// The search ended for another reason.
    GaveUp,
}

/// Yes rests on a checked proof, and no on a checked witness.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p.");
/// workspace.set("b.lp", "q.");
/// let verdict = workspace.equiv("a.lp", "b.lp", &Default::default())?.verdict;
/// assert!(matches!(verdict, betwixt::Verdict::No(_)));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// Proved. It has the text of the result, if the question makes one.
    Yes(Option<String>),
    /// Refuted, by this witness.
    No(Witness),
    /// Neither proved nor refuted, for this reason.
    Unknown(String),
}

/// The evidence for a no. Atoms and rules are in clingo's syntax.
///
/// ```
/// use betwixt::{Verdict, Witness};
///
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p.");
/// workspace.set("b.lp", "q.");
/// let verdict = workspace.equiv("a.lp", "b.lp", &Default::default())?.verdict;
/// let Verdict::No(Witness::Context { answer_set, .. }) = verdict else { panic!() };
/// assert_eq!(answer_set.len(), 1);
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Witness {
    /// Of `equiv`: with some rules added, one side alone has an answer set, or has it cheaper.
    #[non_exhaustive]
    Context {
        /// What to add to both sides.
        #[serde(rename = "context")]
        rules: String,
        /// All its atoms, whatever is shown.
        answer_set: Vec<String>,
        /// The side that has it.
        only_in: Side,
        /// Its costs, if both sides have it. `only_in` is then the cheaper side.
        #[serde(skip_serializing_if = "Option::is_none")]
        costs: Option<Costs>,
    },
    /// Of `equiv_on_inputs`: on a legal instance, one side alone has an answer, or has it cheaper.
    #[non_exhaustive]
    Instance {
        /// The facts, after a `#const` for each constant that does not keep its default.
        instance: String,
        /// The terms of the answer.
        shown: Vec<String>,
        /// The side that has it.
        only_in: Side,
        /// Its least costs, if both sides have it. `only_in` is then the cheaper side.
        #[serde(skip_serializing_if = "Option::is_none")]
        costs: Option<Costs>,
    },
    /// Of `interpolate_programs`: the same, where the right side is both programs together.
    #[non_exhaustive]
    Entailment {
        /// What to add to both sides.
        #[serde(rename = "context")]
        rules: String,
        /// All its atoms, whatever is shown.
        answer_set: Vec<String>,
        /// The side that has it.
        only_in: Side,
    },
    /// Of `synth`: two models of the background that the allowed predicates cannot tell apart.
    #[non_exhaustive]
    Lookalikes {
        /// The program holds in this one.
        satisfying: Model,
        /// The program fails in this one.
        falsifying: Model,
        /// The values of the placeholders.
        constants: Vec<String>,
    },
    /// Of a rewriting: two legal databases that agree on all that may be read.
    #[non_exhaustive]
    Databases {
        /// As facts, or as `INSERT`s.
        databases: [String; 2],
        /// How the query differs on them, as a sentence.
        #[serde(skip)]
        difference: String,
    },
    /// Of `equiv_sql`: a legal database on which two queries have different results.
    #[non_exhaustive]
    Rows {
        /// The database, as `INSERT`s.
        database: String,
        /// The rows of the left query, in its order if it fixes one.
        left: Vec<Vec<Cell>>,
        /// The rows of the right query.
        right: Vec<Vec<Cell>>,
        /// The values of the queries' parameters, by their names. The second `?` is called `?2`.
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        parameters: BTreeMap<String, Cell>,
    },
    /// Of a problem in TPTP: a model of the axioms in which the conjecture is false.
    #[serde(serialize_with = "serialize_model")]
    Structure(Structure),
    /// Of `equiv_theories` and `equiv_ontologies`: axioms of one side that are false in a model of the other.
    #[non_exhaustive]
    Axioms {
        /// The axioms that the other side does not entail, those of the left side first.
        not_entailed: Vec<StatedAxiom>,
        /// The axioms that were neither proved nor refuted. Those in neither list are entailed.
        undecided: Vec<StatedAxiom>,
    },
    /// Of `forget_in_program`: the criterion Ω of Gonçalves, Knorr and Leite holds, so no program keeps the
    /// answer sets.
    #[non_exhaustive]
    Omega {
        /// The kept atoms at which it holds.
        kept: Vec<String>,
        /// Each alternative is a set of forgotten atoms that extends `kept` to a model, and a subset of
        /// `kept` that is the world "here" of a model with that extension, but not with some other
        /// alternative.
        #[serde(serialize_with = "serialize_alternatives")]
        alternatives: Vec<(Vec<String>, Vec<String>)>,
    },
}

/// An axiom of a theory or of an ontology. It is displayed as `file:line: axiom`.
///
/// ```
/// use betwixt::{Side, Verdict, Witness};
///
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.p", "fof(a, axiom, p | q).");
/// workspace.set("b.p", "fof(b, axiom, p).");
/// let verdict = workspace.equiv_theories("a.p", "b.p", &Default::default())?.verdict;
/// let Verdict::No(Witness::Axioms { not_entailed, .. }) = verdict else { panic!() };
/// assert_eq!(not_entailed[0].side, Side::Right);
/// assert_eq!(not_entailed[0].to_string(), "b.p:1: fof(b, axiom, p).");
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StatedAxiom {
    /// The side that has it.
    pub side: Side,
    /// The statement in TPTP, or the axiom in the functional syntax of OWL.
    #[serde(rename = "axiom")]
    pub text: String,
    /// Where it stands.
    #[serde(flatten, serialize_with = "serialize_location")]
    pub location: Location,
    /// A model of the other side in which it is false, in the same language. Only the smallest model of a
    /// witness is written out, and none if all are large.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
}

impl StatedAxiom {
    pub(crate) fn new(side: Side, text: String, location: Location) -> StatedAxiom {
        StatedAxiom { side, text, location, model: None }
    }
}

impl std::fmt::Display for StatedAxiom {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}: {}", self.location, self.text)
    }
}

/// A value in the result of a query. A truth value is 0 or 1, and a time is text.
///
/// ```
/// use betwixt::{Cell, Verdict, Witness};
///
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.sql", "SELECT 1");
/// workspace.set("b.sql", "SELECT NULL");
/// let answer = workspace.equiv_sql("a.sql", "b.sql", None, Default::default(), &Default::default())?;
/// let Verdict::No(Witness::Rows { left, right, .. }) = answer.verdict else { panic!() };
/// assert_eq!([left, right], [[[Cell::Integer(1)]], [[Cell::Null]]]);
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Cell {
    /// `NULL`.
    Null,
    /// A number without a fraction.
    Integer(i64),
    /// Any other number, to five decimal places.
    Real(f64),
    /// A string or a time.
    Text(String),
}

/// An interpretation in the logic of here-and-there.
///
/// ```
/// use betwixt::{Verdict, Vocabulary, Witness};
///
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p :- q.");
/// let mut vocabulary = Vocabulary::default();
/// vocabulary.using = Some("p".into());
/// let verdict = workspace.synth("a.lp", &vocabulary, &Default::default())?.verdict;
/// let Verdict::No(Witness::Lookalikes { falsifying, .. }) = verdict else { panic!() };
/// assert_eq!(falsifying.here, ["q"]);
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Model {
    /// The atoms that are derived.
    pub here: Vec<String>,
    /// The atoms that are assumed. They include the derived ones.
    pub there: Vec<String>,
}

impl Answer {
    /// Makes the answer unknown, for a caller that has given up on a question itself.
    pub fn unknown(cause: Cause, message: impl Into<String>) -> Answer {
        Answer { reason: Some(Reason { cause, location: None }), ..Verdict::Unknown(message.into()).into() }
    }

    /// Returns the text of the result, if the verdict is a yes that has one.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p :- q, q.");
    /// assert_eq!(workspace.simplify("a.lp", &Default::default())?.result(), Some("p :- q."));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn result(&self) -> Option<&str> {
        if let Verdict::Yes(result) = &self.verdict { result.as_deref() } else { None }
    }
}

impl Edit {
    /// Returns `text` with this edit alone made, or `None` if the edit does not lie within it.
    ///
    /// The new statements take the text's line ends, and a deleted statement leaves no blank line.
    pub fn apply(&self, text: &str) -> Option<String> {
        let bytes = &self.location.bytes;
        text.get(bytes.clone())?;
        Some(splice(
            &Source::new("", text),
            0..text.len(),
            &[(Span::new(bytes.start, bytes.end), self.text.clone())],
        ))
    }
}

impl From<Verdict> for Answer {
    fn from(verdict: Verdict) -> Answer {
        Answer {
            verdict,
            remarks: Vec::new(),
            explanation: Vec::new(),
            warnings: Vec::new(),
            is_partial: false,
            partial: None,
            alternatives: Vec::new(),
            reason: None,
            edits: Vec::new(),
            may_print_differently: false,
            status: None,
            proof: None,
            problem: None,
            compared: None,
            assumed: None,
            agree_if: None,
            views: Vec::new(),
        }
    }
}

/// A cell is shown as a literal of SQL.
impl std::fmt::Display for Cell {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Cell::Null => formatter.write_str("NULL"),
            Cell::Integer(number) => write!(formatter, "{number}"),
            Cell::Real(number) => write!(formatter, "{number}"),
            Cell::Text(text) => write!(formatter, "'{}'", text.replace('\'', "''")),
        }
    }
}

fn serialize_model<S: Serializer>(model: &Structure, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map([("model", model)])
}

fn serialize_location<S: Serializer>(location: &Location, serializer: S) -> Result<S::Ok, S::Error> {
    serde_json::json!({ "file": location.file, "line": location.line }).serialize(serializer)
}

fn serialize_alternatives<S: Serializer>(
    alternatives: &[(Vec<String>, Vec<String>)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let objects = alternatives
        .iter()
        .map(|(forgotten, here)| BTreeMap::from([("forgotten", forgotten), ("here", here)]));
    serializer.collect_seq(objects)
}

impl From<Cause> for SzsStatus {
    fn from(cause: Cause) -> SzsStatus {
        match cause {
            Cause::Timeout | Cause::Cancelled => SzsStatus::Timeout,
            Cause::MemoryOut => SzsStatus::MemoryOut,
            _ => SzsStatus::GaveUp,
        }
    }
}
