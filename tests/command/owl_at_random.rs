//! Has HermiT judge `forget` and `equiv` on random small ontologies.
//!
//! `BETWIXT_SEEDS=first..end` chooses the cases. With `BETWIXT_SECONDS=600`, a test goes on from the first
//! seed until that time has passed. `BETWIXT_BINARY` names another build of the command.

use itertools::Itertools;
use serde_json::Value;

use crate::against_engines::seeds_in_time;
use crate::frequencies::check_frequencies;
use crate::hermit::Hermit;
use crate::ontologies::{Feature, Generator, Node, document, mentions};
use crate::sql_oracle::answer_to;
use crate::text;

/// How many cases each kind of question has.
const CASES: u64 = 70;

const RANDOM_PROBES: usize = 80;

/// With fewer cases, as when one seed is repeated, the frequencies of the verdicts say nothing.
const MIN_CASES: usize = 50;

/// What a case came to, or what is wrong with it.
type Outcome = Result<&'static str, String>;

const UNJUDGED: Outcome = Ok("HermiT gave up");

fn documents(axioms: &[Node]) -> Vec<String> {
    axioms.chunks(1).map(document).collect()
}

fn verdict_of(answer: &Value) -> &'static str {
    ["yes", "no"].into_iter().find(|verdict| answer["verdict"] == *verdict).unwrap_or("unknown")
}

/// Runs `case` on each seed. Returns the cases that are wrong, and says if an outcome is rarer than its
/// percentage.
fn faults_of(
    label: &str,
    percentages: &[(&str, usize)],
    mut case: impl FnMut(u64) -> Outcome,
) -> Vec<String> {
    let outcomes =
        seeds_in_time(CASES).map(|seed| case(seed).map_err(|fault| format!("{label}, seed {seed}: {fault}")));
    let (outcomes, mut faults): (Vec<_>, Vec<_>) = outcomes.partition_result();
    let too_few =
        check_frequencies(&outcomes, percentages, label).err().filter(|_| outcomes.len() >= MIN_CASES);
    faults.extend(too_few.map(|counts| format!("{counts:?}")));
    faults
}

/// Forgets some names with these flags. The random probes have these features. Without any, only the
/// inclusions between named classes are probed.
fn forget(hermit: &mut Hermit, seed: u64, flags: &str, probe_features: &[Feature]) -> Outcome {
    let mut generator = Generator::new(seed);
    let axioms = generator.ontology();
    let input = document(&axioms);
    let forgotten = generator.names_to_forget(&input);
    let arguments = format!("forget a.ofn --predicates={} --timeout=10 {flags}", forgotten.join(","));
    let context = format!("{arguments}\n{input}");
    let answer =
        answer_to(&arguments, &[("a.ofn", &input)]).map_err(|output| format!("{context}{output}"))?;
    let result = answer["result"].as_str().or(answer["partial"].as_str());
    let result = result.ok_or_else(|| format!("there is not even a partial result of {context}{answer}"))?;
    let fault = |what: String| Err(format!("{what}\n{context}{result}{}", answer["remarks"]));
    let verdict = verdict_of(&answer);
    if let Some(name) = forgotten.iter().find(|name| verdict == "yes" && mentions(result, name)) {
        return fault(format!("{name} is left"));
    }

    let probe_count = if probe_features.is_empty() { 0 } else { RANDOM_PROBES };
    let probes = generator.without(&forgotten, probe_features).probes(&axioms, probe_count);
    let mut queries = documents(&probes);
    let after = hermit.ask(result, &queries);
    // The input says nothing about helper classes.
    let has_helpers = answer["remarks"].to_string().contains("helper classes are new");
    queries.extend((!has_helpers).then(|| result.to_owned()));
    let before = hermit.ask(&input, &queries);
    let Some(expected) = before.unentailed.filter(|_| before.violations.is_empty()) else { return UNJUDGED };
    let irregularity =
        after.error.filter(|error| error.contains("not regular") || error.contains("Non-simple"));
    if let Some(violation) = after.violations.first().or(irregularity.as_ref()) {
        return fault(format!("the result is not in OWL 2 DL: {violation}"));
    }
    if let Some(Some(axiom)) = expected.get(probes.len()) {
        return fault(format!("the input does not entail {axiom}"));
    }
    let Some(found) = after.unentailed else { return UNJUDGED };
    match expected.iter().zip(&found).position(|(expected, found)| expected.is_some() != found.is_some()) {
        Some(index) if found[index].is_some() => fault(format!("the result has lost {}", probes[index])),
        Some(index) => fault(format!("the result has gained {}", probes[index])),
        None => Ok(verdict),
    }
}

/// Compares an ontology with a rewriting of it, which may have a slip.
fn compare(hermit: &mut Hermit, seed: u64) -> Outcome {
    let mut generator = Generator::new(seed);
    let left = generator.ontology();
    let mut right = left.iter().flat_map(|axiom| generator.rewritten(axiom)).collect_vec();
    if generator.random.bool() {
        generator.slip(&mut right);
    }
    generator.random.shuffle(&mut right);
    let texts = [&left, &right].map(|axioms| document(axioms));
    let context = texts.concat();
    let answer = answer_to("equiv l.ofn r.ofn --timeout=10", &[("l.ofn", &texts[0]), ("r.ofn", &texts[1])])
        .map_err(|output| format!("{context}{output}"))?;
    let verdict = verdict_of(&answer);
    if verdict == "unknown" {
        return Ok(verdict);
    }
    for (side, axioms, other) in [("left", &left, &texts[1]), ("right", &right, &texts[0])] {
        let Some(unentailed) = hermit.ask(other, &documents(axioms)).unentailed else { return UNJUDGED };
        for (index, (axiom, unentailed)) in axioms.iter().zip(unentailed).enumerate() {
            let is_in = |list: &str| {
                let mut items = answer["witness"][list].as_array().into_iter().flatten();
                items.any(|item| text(&item["side"]) == side && item["line"] == index + 3)
            };
            if !is_in("undecided") && is_in("not_entailed") != unentailed.is_some() {
                return Err(format!("HermiT disagrees on {axiom} of the {side} side\n{context}{answer}"));
            }
        }
    }
    Ok(verdict)
}

#[test]
#[ignore = "needs HermiT"]
fn hermit_agrees_on_random_ontologies() {
    use Feature::*;
    let hermit = &mut Hermit::start();
    let mut faults = Vec::new();
    let modes: [(_, _, &[Feature]); _] = [
        ("--keep=consequences", 80, &[Booleans]),
        ("--keep=models", 80, &[Booleans, Inverses, Counting, Nominals, Data]),
        ("--fixpoint", 80, &[Booleans]),
        ("--closest", 90, &[]),
    ];
    // Each mode has seeds of its own, so that more ontologies are seen.
    for ((flags, percentage, probe_features), offset) in modes.into_iter().zip(0u64..) {
        let case = |seed| forget(hermit, seed + (offset << 32), flags, probe_features);
        faults.extend(faults_of(&format!("forget {flags}"), &[("yes", percentage)], case));
    }
    faults.extend(faults_of("equiv", &[("yes", 40), ("no", 20)], |seed| compare(hermit, seed)));
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
