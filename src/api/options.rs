//! The options that go with a question: its limits, its background, and its methods.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::{
    EliminationMethod, EqualityAxioms, Grounding, InterpolantShape, ProverKind, Renaming, Side, TableauForm,
};
use crate::engine::interpolate::{ExtractionSystem, Labelling};
use crate::fol::interpolate;
use crate::fol::prove::ProofOptions;

/// How a question is asked. A question ignores the options that do not concern it.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p(X) :- q(X), X < n, X < 5.");
/// let mut options = betwixt::Options::default();
/// options.timeout = std::time::Duration::from_secs(10);
/// options.values.push(betwixt::Constant::new("n", 3));
/// assert_eq!(workspace.simplify("a.lp", &options)?.result(), Some("p(X) :- q(X), X < n."));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The verdict is unknown after this long. The default is a minute.
    pub timeout: Duration,
    /// The verdict is unknown once the whole process has this many bytes in memory. By default there is no
    /// limit.
    pub memory: Option<usize>,
    /// Ends the question early, as if time had run out.
    pub canceller: Canceller,
    /// Tells another thread how far the question has got.
    pub progress: Progress,
    /// Whether the answer is to say which rules its proofs used.
    pub explain: bool,
    /// For programs: the names of texts with background rules, which are present on both sides. For
    /// ontologies: those of texts that are imported by their IRIs, or else are background in the same way.
    pub given: Vec<String>,
    /// For programs: the values of constants, which override their `#const`.
    pub values: Vec<Constant>,
    /// For programs: more such values, each written as clingo's `-c` takes it, such as `n=5`.
    pub constants: Vec<String>,
    /// For the comparisons of programs: the left side is read with these predicates renamed, all at once.
    pub renamings: Vec<Renaming>,
    /// For rewritings and interpolants: how many are wanted beyond the first.
    pub alternatives: usize,
    /// For theories: whether a result may have new predicates that are defined as fixpoints. For ontologies:
    /// whether it may have helper classes.
    pub fixpoints: bool,
    /// For theories: the prover, and the methods of interpolation and elimination.
    pub methods: Methods,
    /// Whether the answer is to have pictures of its tableaux.
    pub draw_proof: bool,
    /// Whether the answer is to have its classical problem in TPTP, for other provers.
    pub export_problem: bool,
}

/// A value for a constant of a program, as clingo's `-c` gives one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant(pub(super) String);

impl Constant {
    /// Gives `name` a value: a number, or a term in clingo's syntax. A malformed one is bad input to the
    /// question.
    pub fn new(name: &str, value: impl std::fmt::Display) -> Constant {
        Constant(format!("{name}={value}"))
    }
}

/// The methods for questions on TPTP. The defaults try several and take the best result.
///
/// ```
/// # let (mut workspace, mut options) = (betwixt::Workspace::new(), betwixt::Options::default());
/// workspace.set("a.p", "fof(a, conjecture, ?[X]: (drinks(X) => ![Y]: drinks(Y))).");
/// options.methods.prover = betwixt::ProverKind::Connection;
/// options.draw_proof = true;
/// let answer = workspace.prove("a.p", &options)?;
/// assert_eq!(answer.status, Some(betwixt::SzsStatus::Theorem));
/// assert!(answer.proof.is_some_and(|proof| proof.to_svg().contains("A closed tableau")));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Methods {
    /// The prover.
    pub prover: ProverKind,
    /// The form to convert the tableau to.
    pub form: Option<TableauForm>,
    /// How predicates are eliminated.
    pub elimination: EliminationMethod,
    /// How an interpolant is read off the proof.
    pub system: InterpolationSystem,
    /// The form that an interpolant must have.
    pub shape: Option<InterpolantShape>,
    /// The axioms with which an interpolant keeps the polarities of equality too.
    pub equality: Option<EqualityAxioms>,
    /// Whose constant stands for a variable that the proof leaves open.
    pub grounding: Grounding,
    /// The side that gets a clause that both sides have.
    pub side: Option<Side>,
    /// Whether to interpolate from a proof in which no step has private symbols of both sides.
    pub is_local: bool,
}

/// How an interpolant is read off a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum InterpolationSystem {
    /// Several systems, of which the shortest result is taken.
    #[default]
    Auto,
    /// From the leaves of the tableau to its root.
    Tableau,
    /// From a resolution deduction whose literals are labelled by their side of origin.
    Provenance,
    /// Huang's system for resolution.
    Huang,
    /// McMillan's system for resolution.
    Mcmillan,
    /// The system of Huang, Krajíček, Pudlák, Yorsh and Musuvathi.
    Hkpym,
    /// Slagle's method, which collects consequences of the left side.
    Slagle,
}

impl Methods {
    pub(super) fn search(self) -> ProofOptions {
        ProofOptions { prover: self.prover, form: self.form }
    }

    /// Returns the options for an interpolation that is to find `further` interpolants beyond the first.
    pub(super) fn interpolation(self, further: usize) -> interpolate::InterpolationOptions {
        let system = match self.system {
            InterpolationSystem::Auto => None,
            InterpolationSystem::Tableau => Some(ExtractionSystem::Tableau),
            InterpolationSystem::Provenance => Some(ExtractionSystem::Deduction(Labelling::Provenance)),
            InterpolationSystem::Huang => Some(ExtractionSystem::Deduction(Labelling::Huang)),
            InterpolationSystem::Mcmillan => Some(ExtractionSystem::Deduction(Labelling::McMillan)),
            InterpolationSystem::Hkpym => Some(ExtractionSystem::Deduction(Labelling::Hkpym)),
            InterpolationSystem::Slagle => Some(ExtractionSystem::Consequences(Side::Left)),
        };
        let Methods { shape, equality, grounding, side, is_local, .. } = self;
        interpolate::InterpolationOptions {
            proof: self.search(),
            system,
            shape,
            equality,
            grounding,
            side,
            is_local,
            alternatives: further,
        }
    }
}

/// Ends questions from another thread. Its clones are the same canceller.
///
/// ```
/// use betwixt::{Options, Verdict, Workspace};
///
/// let (mut workspace, options) = (Workspace::new(), Options::default());
/// workspace.set("order.p", "fof(a, axiom, ![X]: ?[Y]: r(X,Y) & ![X]: ~r(X,X) & ![X,Y,Z]: ((r(X,Y) & r(Y,Z)) => r(X,Z))).");
/// let canceller = options.canceller.clone();
/// let search = std::thread::spawn(move || workspace.prove("order.p", &options));
/// canceller.cancel();
/// assert!(matches!(search.join().unwrap()?.verdict, Verdict::Unknown(_)));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Canceller(pub(super) Arc<AtomicBool>);

impl Default for Options {
    fn default() -> Options {
        Options {
            timeout: Duration::from_secs(60),
            canceller: Canceller::default(),
            progress: Progress::default(),
            explain: false,
            given: Vec::new(),
            constants: Vec::new(),
            renamings: Vec::new(),
            alternatives: 0,
            fixpoints: false,
            memory: None,
            values: Vec::new(),
            methods: Methods::default(),
            draw_proof: false,
            export_problem: false,
        }
    }
}

impl Canceller {
    /// Ends the questions that have it in their options, now and from now on.
    ///
    /// ```
    /// let canceller = betwixt::Canceller::default();
    /// canceller.clone().cancel();
    /// assert!(canceller.is_cancelled());
    /// ```
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been used.
    ///
    /// ```
    /// assert!(!betwixt::Canceller::default().is_cancelled());
    /// ```
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How far a question has got, for another thread to read. Its clones are the same.
///
/// ```
/// assert_eq!(betwixt::Options::default().progress.forgotten_names(), None);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Mutex<(usize, usize)>>);

impl Progress {
    /// Returns how many names are done and how many there are, once forgetting in an ontology has started.
    pub fn forgotten_names(&self) -> Option<(usize, usize)> {
        Some(*self.0.lock().unwrap_or_else(PoisonError::into_inner)).filter(|(_, total)| *total > 0)
    }

    pub(super) fn set(&self, done: usize, total: usize) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = (done, total);
    }
}
