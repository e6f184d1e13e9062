//! Runs property tests with proptest, and builds strategies for text.
//!
//! Case `n` of a test is drawn from seed `n`, and nothing is saved between runs, so every run has the same
//! inputs. A failure names its seed, and `BETWIXT_SEEDS=n..n+1` repeats that case alone.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::{Union, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner, basic_result_cache};

use super::super::clingo::seeds;

/// Returns a runner for the one case that the seed determines.
pub fn runner(seed: u64) -> TestRunner {
    TestRunner::new(Config {
        cases: 1,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 10_000,
        // Many steps of shrinking leave the text as it was, and need not run again.
        result_cache: basic_result_cache,
        ..Config::default()
    })
}

/// Runs `property` on so many inputs, or on those of `BETWIXT_SEEDS`. If it panics, the input is shrunk.
///
/// Returns the result of each case, so that the caller can check that enough cases were not trivial.
#[track_caller]
pub fn for_all<S: Strategy, T>(cases: u64, inputs: S, property: impl Fn(S::Value) -> T) -> Vec<T> {
    let results = RefCell::new(Vec::new());
    for seed in seeds(cases) {
        let outcome = runner(seed).run(&inputs, |input| {
            let result = property(input);
            results.borrow_mut().push(result);
            Ok(())
        });
        match outcome {
            Ok(()) => {}
            Err(TestError::Fail(reason, input)) => panic!("seed {seed} shrinks to {input:?}\n{reason}"),
            Err(TestError::Abort(reason)) => panic!("seed {seed} gives no input: {reason}"),
        }
    }
    results.into_inner()
}

/// Draws one value, for a test that sends a whole batch to another tool and so cannot shrink.
pub fn sample<S: Strategy>(strategy: S, seed: u64) -> S::Value {
    strategy.new_tree(&mut runner(seed)).unwrap().current()
}

/// A strategy for a piece of text.
pub type Text = BoxedStrategy<String>;

/// Chooses one of the words. It shrinks towards the first.
pub fn word(words: &[&'static str]) -> Text {
    select(words.to_vec()).prop_map(str::to_owned).boxed()
}

/// Chooses among strategies by their weights. It shrinks towards the first, which should be the simplest.
pub fn one_of<T: std::fmt::Debug + 'static>(
    choices: impl Into<Vec<(u32, BoxedStrategy<T>)>>,
) -> BoxedStrategy<T> {
    Union::new_weighted(choices.into()).boxed()
}

/// Replaces each `@` of the pattern by the next of the texts.
pub fn fill_holes(pattern: &str, texts: &[String]) -> String {
    pattern.split('@').interleave(texts.iter().map(String::as_str)).collect()
}

/// Fills each `@` of the pattern from the next of the strategies.
pub fn template(pattern: &'static str, holes: &[&Text]) -> Text {
    let holes = holes.iter().copied().cloned().collect_vec();
    holes.prop_map(move |texts| fill_holes(pattern, &texts)).boxed()
}

/// Joins some items. It shrinks by leaving items out, down to the least count.
pub fn list(item: &Text, counts: RangeInclusive<usize>, separator: &'static str) -> Text {
    vec(item.clone(), counts).prop_map(move |items| items.join(separator)).boxed()
}

/// Keeps all the items of a case as it is drawn, but lets shrinking leave out any of the first `count`.
pub fn droppable<T: std::fmt::Debug>(
    count: usize,
    items: impl Strategy<Value = Vec<T>>,
) -> impl Strategy<Value = Vec<T>> {
    (vec(proptest::bool::weighted(1.0), count), items).prop_map(|(kept, mut items)| {
        let mut kept = kept.into_iter();
        items.retain(|_| kept.next().unwrap_or(true));
        items
    })
}

/// Concatenates exactly so many items. It shrinks to fewer.
pub fn repeated(item: &Text, count: usize) -> Text {
    droppable(count, vec(item.clone(), count)).prop_map(|items| items.concat()).boxed()
}
