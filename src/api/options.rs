//! What every question can be told.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::answer::Wishes;
use crate::engine::eliminate::Method;
use crate::fol::interpolate as fol_interpolate;

/// A question passes over the options that do not concern it.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p(X) :- q(X), X < n, X < 5.");
/// let mut options = betwixt::Options::default();
/// options.timeout = std::time::Duration::from_secs(10);
/// options.constants.push("n=3".into());
/// assert_eq!(workspace.simplify("a.lp", &options)?.result(), Some("p(X) :- q(X), X < n."));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The verdict is unknown after this long. The default is a minute.
    pub timeout: Duration,
    /// Ends the question early, as if time had run out.
    pub canceller: Canceller,
    /// Whether the answer is to say which rules its proofs used.
    pub explain: bool,
    /// For programs: the names of texts with background rules, which are present on both sides.
    pub given: Vec<String>,
    /// For programs: constants as clingo's `-c` takes them, such as `n=5`.
    pub constants: Vec<String>,
    /// For rewritings and interpolants: how many are wanted beyond the first.
    pub alternatives: usize,
    /// For theories: whether a result may have new predicates that are defined as fixpoints.
    pub fixpoints: bool,
    pub(crate) wishes: Wishes,
    pub(crate) elimination: Method,
    pub(crate) interpolation: fol_interpolate::Options,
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
            explain: false,
            given: Vec::new(),
            constants: Vec::new(),
            alternatives: 0,
            fixpoints: false,
            wishes: Wishes::default(),
            elimination: Method::default(),
            interpolation: fol_interpolate::Options::default(),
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
