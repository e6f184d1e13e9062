//! Runs the three readers on damaged examples. betwixt must not crash, and must read back what it prints.

use std::fs;

use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::Union;

use crate::generator::property::{droppable, for_all};
use crate::{command, folder, transcript};

/// The tokens that a damage may put in, separated by spaces.
const ODD_TOKENS: &str = "( ) [ ] { } , ; : . .. :- :~ - + * / | & ~ ! ? = != < _ X x 0 1.5 2147483648 \
    \" ' ` \\ % %* *% /* -- é 😀 \r \u{a0} not #count #show #const #include #program &a @f $true => <=> \
    cnf NULL NOT IN AS JOIN UNION SELECT GROUP BY ::";

/// A change to a list of tokens.
#[derive(Clone, Debug)]
enum Damage {
    Delete(Index),
    Swap(Index, Index),
    Insert(Index, &'static str),
    Replace(Index, &'static str),
    /// Cuts the text off after the later of two tokens, so that more than half tends to stay.
    Truncate(Index, Index),
    Copy {
        from: Index,
        to: Index,
    },
}

impl Damage {
    fn apply(self, tokens: &mut Vec<String>) {
        let count = tokens.len();
        match self {
            Self::Delete(at) => at.get_mut(tokens).clear(),
            Self::Swap(first, second) => tokens.swap(first.index(count), second.index(count)),
            Self::Insert(at, token) => tokens.insert(at.index(count), format!(" {token} ")),
            Self::Replace(at, token) => *at.get_mut(tokens) = token.to_owned(),
            Self::Truncate(first, second) => tokens.truncate(first.index(count).max(second.index(count)) + 1),
            Self::Copy { from, to } => *to.get_mut(tokens) = from.get(tokens).clone(),
        }
    }
}

fn damages() -> impl Strategy<Value = Damage> {
    // An earlier position is no simpler than a later one.
    let position = || any::<Index>().no_shrink();
    let token = || select(ODD_TOKENS.split(' ').collect_vec());
    prop_oneof![
        position().prop_map(Damage::Delete),
        (position(), position()).prop_map(|(first, second)| Damage::Swap(first, second)),
        (position(), token()).prop_map(|(at, token)| Damage::Insert(at, token)),
        (position(), token()).prop_map(|(at, token)| Damage::Replace(at, token)),
        (position(), position()).prop_map(|(first, second)| Damage::Truncate(first, second)),
        (position(), position()).prop_map(|(from, to)| Damage::Copy { from, to }),
    ]
}

/// Splits the text into runs of letters and digits, and single other characters.
fn tokenize(text: &str) -> Vec<String> {
    let characters = text.chars().collect_vec();
    let tokens = characters.chunk_by(|left, right| left.is_alphanumeric() && right.is_alphanumeric());
    tokens.map(String::from_iter).collect()
}

/// Returns the strategy for the text with up to three damages. It shrinks to fewer lines and fewer damages.
fn damaged(text: &str) -> BoxedStrategy<String> {
    let original = tokenize(text);
    let lines = vec(damages(), 1..=3).prop_map(move |damages| {
        let mut tokens = original.clone();
        for damage in damages {
            damage.apply(&mut tokens);
        }
        tokens.concat().split_inclusive('\n').map(str::to_owned).collect_vec()
    });
    droppable(text.lines().count(), lines).prop_map(|lines| lines.concat()).boxed()
}

fn example(name: &str) -> String {
    fs::read_to_string(format!("{}/programs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The exit status for input that betwixt refuses.
const REFUSED: i32 = 2;

/// Runs betwixt with the text as its file `a`, and asserts that it does not crash. Returns the exit status
/// and the standard output.
fn run_on(arguments: &str, text: &str) -> (i32, String) {
    let schema = example("warehouse.sql");
    let query = example("warehouse-cities.sql");
    let files =
        folder(&[("a.lp", text), ("a.p", text), ("a.sql", text), ("s.sql", &schema), ("q.sql", &query)]);
    let output = command(files.path(), &format!("{arguments} --timeout=0.2")).output().unwrap();
    let Some(status @ 0..=3) = output.status.code() else { panic!("{arguments} on\n{text}\n{output:?}") };
    let result = String::from_utf8_lossy(&output.stdout).into_owned();
    let printed = transcript(output);
    assert!(!printed.contains("panicked") && !printed.contains("a bug"), "{arguments} on\n{text}\n{printed}");
    (status, result)
}

/// Each case has a command, and the example to damage for its file `a`. The command `read_back` must accept
/// each result as its file `a`.
fn fuzz(cases: &[(&'static str, &str)], read_back: &str) {
    let inputs =
        Union::new(cases.iter().map(|&(arguments, name)| (Just(arguments), damaged(&example(name)))));
    let statuses = for_all(60, inputs, |(arguments, text)| {
        let (status, result) = run_on(arguments, &text);
        // The result for a damaged schema need not fit the intact one.
        if status == 0 && !arguments.ends_with("q.sql") {
            assert_ne!(run_on(read_back, &result).0, REFUSED, "{arguments} on\n{text}\ngave\n{result}");
        }
        status
    });
    let refusals = statuses.iter().filter(|status| **status == REFUSED).count();
    assert!((1..statuses.len()).contains(&refusals), "{refusals} refusals");
}

#[test]
fn programs() {
    let cases = [
        ("simplify a.lp", "robot.lp"),
        ("simplify a.lp", "queens-count.lp"),
        ("synth a.lp --not-in-positive-body=held", "timetable.lp"),
        ("forget a.lp --predicates=free", "rota.lp"),
        ("rewrite a.lp --query=big --using=placed,amount", "shop.lp"),
    ];
    fuzz(&cases, "equiv a.lp a.lp");
}

#[test]
fn formulas() {
    let cases = [
        ("circumscribe a.p --minimize=abnormal", "birds.p"),
        ("eliminate a.p", "modal.p"),
        ("prove a.p", "drinker.p"),
        ("interpolate a.p a.p", "flight-rules.p"),
    ];
    fuzz(&cases, "eliminate a.p");
}

#[test]
fn sql() {
    fuzz(
        &[("rewrite a.sql q.sql", "warehouse.sql"), ("rewrite s.sql a.sql", "warehouse-cities.sql")],
        "rewrite s.sql a.sql",
    );
}
