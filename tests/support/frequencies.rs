//! Checks how often each outcome occurs, since a random test shows nothing if too few cases are answered.

use itertools::Itertools;

/// The counts of a run in which some outcome was too rare.
#[derive(Debug)]
pub struct TooFew(String);

/// Checks that each listed outcome occurs in at least its percentage of the cases.
pub fn check_frequencies(
    outcomes: &[&str],
    percentages: &[(&str, usize)],
    label: &str,
) -> Result<(), TooFew> {
    let counts = outcomes.iter().copied().counts();
    println!("{label}: {counts:?}");
    let is_reached = |(outcome, percentage): &(&str, usize)| {
        100 * counts.get(outcome).unwrap_or(&0) >= percentage * outcomes.len()
    };
    if percentages.iter().all(is_reached) { Ok(()) } else { Err(TooFew(format!("{label}: {counts:?}"))) }
}

/// Runs a test whose questions may be undecidable, and so have a timeout of `seconds`.
///
/// If too few are answered, the test runs again with a longer timeout, so that a slow machine does not fail
/// it. A wrong answer fails it at once.
#[track_caller]
pub fn with_enough_time(seconds: f64, test: impl Fn(f64) -> Result<(), TooFew>) {
    let outcome = test(seconds).or_else(|_| test(8.0 * seconds)).or_else(|_| test(64.0 * seconds));
    if let Err(TooFew(counts)) = outcome {
        panic!("too few answers in {counts}");
    }
}
