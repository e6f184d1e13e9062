//! What a task gives back.

use crate::asp::program::Place;
use crate::base::{Diagnostic, Exhausted, Span};
use crate::engine::interpolate::Side;
use crate::fol::semantics::Structure;
use crate::proof::{Figure, Flaw};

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
    /// What the reader of the verdict should always be told.
    pub remarks: Vec<String>,
    /// Which rules the proofs used, if that was asked for.
    pub explanation: Vec<String>,
    /// What is doubtful about the input.
    pub warnings: Vec<Diagnostic>,
    /// Whether more time might have improved the result.
    pub is_partial: bool,
    /// Beside an unknown: what could be done, in the input's language.
    pub partial: Option<String>,
    /// Other results, where they cannot stand in one text with the first.
    pub alternatives: Vec<String>,
    /// What `simplify` did to each statement of the main file.
    pub(crate) changes: Vec<Change>,
    /// Whether the two sides of `equiv` differ in `#show`, `#project` or `#heuristic`.
    pub(crate) may_print_differently: bool,
    pub(crate) status: Option<Status>,
    /// Pictures of the proofs, if they were asked for.
    pub(crate) figures: Vec<Figure>,
    /// The classical problem in TPTP, if it was asked for.
    pub(crate) problem: Option<String>,
}

/// A statement, what takes its place, and why. It may rest on the other changes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Change {
    pub(crate) span: Span,
    pub(crate) text: String,
    pub(crate) reason: String,
    /// Whether the program has names that `-c` may switch, which `equiv` takes as they are declared.
    pub(crate) has_switches: bool,
}

/// The verdict on a TPTP problem, by its name in the SZS ontology.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Theorem,
    Unsatisfiable,
    CounterSatisfiable,
    Satisfiable,
    Timeout,
    /// Only the command watches its memory.
    #[cfg(feature = "cli")]
    MemoryOut,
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
    /// With the text of the result, if the question makes something.
    Yes(Option<String>),
    /// With what shows it.
    No(Witness),
    /// With the reason.
    Unknown(String),
}

/// What shows a no. Atoms and rules are in clingo's syntax.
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
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Witness {
    /// Of `equiv`: with some rules added, one side alone has an answer set.
    #[non_exhaustive]
    Context {
        /// What to add to both sides.
        rules: String,
        /// All its atoms, whatever is shown.
        answer_set: Vec<String>,
        /// The side that has it.
        only_in: Side,
    },
    /// Of `interpolate_programs`: the same, where the right side is both programs together.
    #[non_exhaustive]
    Entailment {
        /// What to add to both sides.
        rules: String,
        /// All its atoms, whatever is shown.
        answer_set: Vec<String>,
        /// The side that has it.
        only_in: Side,
    },
    /// Of `synth`: two models of the background that the allowed predicates cannot tell apart.
    #[non_exhaustive]
    Lookalikes {
        /// The values of the placeholders.
        constants: Vec<String>,
        /// The program holds in this one.
        satisfying: Model,
        /// It fails in this one.
        falsifying: Model,
    },
    /// Of a rewriting: two legal databases that agree on all that may be read.
    #[non_exhaustive]
    Databases {
        /// As facts, or as `INSERT`s.
        databases: [String; 2],
        /// How the query differs on them, as a sentence.
        difference: String,
    },
    /// Of a problem in TPTP: a model of the axioms in which the conjecture is false.
    Structure(Structure),
    /// Of `forget_in_program`: the criterion Ω.
    #[non_exhaustive]
    Omega {
        /// The kept atoms that it holds of.
        kept: Vec<String>,
        /// Forgotten atoms that can stand beside them, and kept atoms at which derivation can stop with those,
        /// but not with some other alternative.
        alternatives: Vec<(Vec<String>, Vec<String>)>,
    },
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
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The atoms that are derived.
    pub here: Vec<String>,
    /// The atoms that are assumed, among which are those.
    pub there: Vec<String>,
}

impl Answer {
    /// The text that a yes has made, if it has.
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
            changes: Vec::new(),
            may_print_differently: false,
            status: None,
            figures: Vec::new(),
            problem: None,
        }
    }
}

/// Why a task ends early.
#[derive(Debug)]
pub(crate) enum Stop {
    BadInput(Diagnostic),
    Unknown(String),
}

impl Stop {
    pub(crate) fn at(place: Place, reason: impl std::fmt::Display) -> Stop {
        Stop::Unknown(format!("{place}: {reason}"))
    }

    pub(crate) fn bug(what: impl std::fmt::Display) -> Stop {
        Stop::Unknown(format!("{what}, which is a bug in betwixt"))
    }

    pub(crate) fn into_answer(self) -> Result<Answer, Diagnostic> {
        match self {
            Stop::BadInput(diagnostic) => Err(diagnostic),
            Stop::Unknown(reason) => Ok(Verdict::Unknown(reason).into()),
        }
    }
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Stop {
        Stop::BadInput(diagnostic)
    }
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Stop {
        Stop::Unknown("time ran out".to_owned())
    }
}

impl From<Flaw> for Stop {
    fn from(flaw: Flaw) -> Stop {
        Stop::bug(format_args!("a proof was found, but {flaw}"))
    }
}
