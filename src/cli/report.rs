//! Writes an answer for people, or as JSON.
//!
//! The text for people is valid in the input's language: all but the result and the witness is in comments.

use std::path::Path;
use std::time::Duration;

use itertools::Itertools;
use serde_json::json;

use crate::api::{Answer, Cell, Compared, Costs, Model, Side, StatedAxiom, Verdict, Witness};

/// How many inputs, and how many outputs, the text names. The JSON has them all.
const MAX_LISTED_PREDICATES: usize = 20;

/// Turns text into comments of a program or of TPTP.
pub(super) fn comment(text: &str) -> String {
    comment_with("%", text)
}

/// Starts each line with `mark` and a space, without which a line that starts with `*` opens a block comment.
///
/// A carriage return counts as a line end, since some readers end a comment there.
pub(super) fn comment_with(mark: &str, text: &str) -> String {
    text.lines()
        .flat_map(|line| line.split('\r'))
        .map(|line| format!("{}\n", format!("{mark} {line}").trim_end()))
        .collect()
}

/// Returns the alternatives and remarks of an answer, as comments.
pub(super) fn remarks(answer: &Answer) -> String {
    notes(answer).map(|note| comment(&note)).collect()
}

fn notes(answer: &Answer) -> impl Iterator<Item = String> {
    answer
        .alternatives
        .iter()
        .map(|result| format!("Or else:\n{}", result.lines().map(|line| format!("  {line}\n")).join("")))
        .chain(answer.remarks.iter().cloned())
}

/// Writes two databases in two columns, and then how the query differs on them.
fn side_by_side(databases: &[String; 2], difference: &str) -> String {
    let [first, second] =
        databases.each_ref().map(|database| if database.is_empty() { "(empty)" } else { database });
    format!(
        "no: these two databases agree on all that may be read\n{}{difference}",
        in_two_columns(first, second)
    )
}

fn in_two_columns(first: &str, second: &str) -> String {
    let width = first.lines().map(|line| line.chars().count()).max().unwrap_or(0);
    let rows = first.lines().zip_longest(second.lines()).map(|row| {
        let (left, right) = row.or("", "");
        format!("  {left:width$}  |  {right}\n")
    });
    rows.collect()
}

/// Writes an answer on programs or TPTP. `sides` has the names of the files that the question was about.
pub(super) fn text(answer: &Answer, sides: &[String]) -> String {
    let Some(status) = answer.status else { return verdict(answer, sides) };
    let problem = sides
        .first()
        .and_then(|name| Path::new(name).file_stem())
        .map(|stem| format!(" for {}", stem.display()));
    let rest = match &answer.verdict {
        Verdict::Yes(_) => remarks(answer),
        Verdict::No(Witness::Structure(structure)) => remarks(answer) + &structure.to_string(),
        _ => verdict(answer, sides),
    };
    comment(&format!("SZS status {status:?}{}", problem.unwrap_or_default())) + &rest
}

/// Writes two results in two columns under the `names` of their queries. A row that one side has more often
/// than the other is marked. If there is none, those are marked that stand in different places.
fn results_side_by_side(results: [&Vec<Vec<Cell>>; 2], names: &[String]) -> String {
    let texts =
        results.map(|rows| rows.iter().map(|row| format!("({})", row.iter().join(", "))).collect_vec());
    let have_same_rows = texts[0].iter().counts() == texts[1].iter().counts();
    let column = |side: usize| {
        let other = &texts[1 - side];
        let mut lines = vec![format!("  {}", names[side])];
        for (index, row) in texts[side].iter().enumerate() {
            let copies_before = texts[side][..index].iter().filter(|earlier| *earlier == row).count();
            let is_surplus = copies_before >= other.iter().filter(|candidate| *candidate == row).count();
            let is_marked = is_surplus || have_same_rows && other[index] != *row;
            lines.push(format!("{} {row}", if is_marked { '*' } else { ' ' }));
        }
        lines.extend(texts[side].is_empty().then(|| "  no row".to_owned()));
        lines.join("\n")
    };
    in_two_columns(&column(0), &column(1))
}

/// Writes an answer on SQL. `sides` has the names of the files that the question was about.
pub(super) fn sql(answer: &Answer, sides: &[String]) -> String {
    let comment = |text: &str| comment_with("--", text);
    let verdict = match &answer.verdict {
        Verdict::Yes(Some(result)) => result.clone(),
        Verdict::Yes(None) => comment("yes: the queries have the same rows on every legal database"),
        Verdict::No(Witness::Rows { database, left, right, .. }) => {
            let place = if database.is_empty() { "the empty database" } else { "this database" };
            comment(&format!("no: the queries differ on {place}"))
                + database
                + &comment(&results_side_by_side([left, right], sides))
        }
        Verdict::No(Witness::Databases { databases, difference, .. }) => {
            comment(&side_by_side(databases, difference))
        }
        Verdict::No(_) => comment("no"),
        Verdict::Unknown(reason) => comment(&format!("unknown: {reason}")),
    };
    verdict + &notes(answer).map(|note| comment(&note)).join("")
}

/// Writes the answer on whether two theories or ontologies, as `noun` calls them, entail each other.
pub(super) fn comparison(
    answer: &Answer,
    sides: &[String],
    noun: &str,
    comment: &dyn Fn(&str) -> String,
) -> String {
    let remarks = notes(answer).map(|note| comment(&note)).join("");
    let (not_entailed, undecided) = match &answer.verdict {
        Verdict::No(Witness::Axioms { not_entailed, undecided, .. }) => (not_entailed, undecided),
        Verdict::No(_) => return comment("no") + &remarks,
        Verdict::Yes(_) => return comment(&format!("yes: each of the {noun} entails the other")) + &remarks,
        Verdict::Unknown(reason) => return comment(&format!("unknown: {reason}")) + &remarks,
    };
    let list = |axioms: &[StatedAxiom], side: Side| {
        axioms.iter().filter(|axiom| axiom.side == side).map(|axiom| format!("  {axiom}\n")).join("")
    };
    let mut text = format!("no: the {noun} differ\n");
    for (side, other) in [(Side::Left, &sides[1]), (Side::Right, &sides[0])] {
        let refuted = list(not_entailed, side);
        let open = list(undecided, side);
        if !refuted.is_empty() {
            text += &format!("{other} does not entail\n{refuted}");
        }
        if !open.is_empty() {
            text += &format!("It is open whether {other} entails\n{open}");
        }
        if refuted.is_empty() && open.is_empty() {
            text += &format!("{other} entails all of {}.\n", sides[side as usize]);
        }
    }
    let model = not_entailed.iter().find_map(|axiom| {
        let model = axiom.model.as_ref()?;
        let other = &sides[usize::from(axiom.side == Side::Left)];
        Some(comment(&format!("In this model of {other}, the axiom at {} is false.", axiom.location)) + model)
    });
    comment(&text) + &remarks + &model.unwrap_or_default()
}

/// Writes a verdict with its result or witness, and the remarks.
#[allow(unreachable_patterns, reason = "outside the library, a match on `Witness` needs a last arm")]
fn verdict(answer: &Answer, sides: &[String]) -> String {
    let remarks = answer.compared.as_ref().map(interface).unwrap_or_default() + &remarks(answer);
    match &answer.verdict {
        Verdict::Yes(None)
            if let Some(assumed) = answer.assumed.as_ref().filter(|assumed| !assumed.is_empty()) =>
        {
            comment("yes: the answers are the same under the assumptions below, which the examples meet")
                + &remarks
                + assumed
        }
        Verdict::Yes(None) if answer.compared.is_some() => {
            comment("yes: the answers are the same on every instance") + &remarks
        }
        Verdict::No(Witness::Instance { instance, shown, only_in, costs, .. }) => {
            let lead = if instance.is_empty() { "On the empty instance," } else { "On the instance below," };
            let claim = format!("{lead} {}", ownership("answer", shown, *only_in, costs.as_ref(), sides));
            let agreement = answer.agree_if.as_ref().map(|rules| {
                let lines = rules.lines().map(|line| format!("  {line}\n")).join("");
                comment(&format!(
                    "They are proved to agree on every instance that meets these assumptions:\n{lines}"
                ))
            });
            comment("no: the answers differ")
                + &remarks
                + &comment(&claim)
                + instance
                + &agreement.unwrap_or_default()
        }
        Verdict::Yes(None) if answer.may_print_differently => {
            comment(
                "yes: the answer sets are the same in every context, but clingo may print them differently",
            ) + &remarks
        }
        Verdict::Yes(None) => {
            comment("yes: either program can replace the other in every context") + &remarks
        }
        Verdict::Yes(Some(result)) if remarks.is_empty() => result.clone(),
        Verdict::Yes(Some(result)) => {
            let newline = if result.contains("\r\n") { "\r\n" } else { "\n" };
            let gap = newline.repeat(if result.ends_with('\n') { 1 } else { 2 });
            format!("{result}{gap}{}", remarks.replace('\n', newline))
        }
        Verdict::No(Witness::Context { rules, answer_set, only_in, costs, .. }) => {
            let lead =
                if rules.is_empty() { "As they stand," } else { "With the rules below added to each," };
            let claim =
                format!("{lead} {}", ownership("answer set", answer_set, *only_in, costs.as_ref(), sides));
            comment("no: the programs differ") + &remarks + &comment(&claim) + rules
        }
        Verdict::No(Witness::Lookalikes { constants, satisfying, falsifying, .. }) => {
            let setting = constants.iter().map(|constant| format!("With {constant}:\n")).join("");
            let models = format!(
                "These two models of the background look alike over the allowed predicates.\n\
                 {setting}  The program holds in\n{}  The rule fails in\n{}",
                worlds(satisfying),
                worlds(falsifying)
            );
            comment("no: there is no such program") + &remarks + &comment(&models)
        }
        Verdict::No(Witness::Entailment { rules, answer_set, only_in, .. }) => {
            let with = format!("{} with {} added", sides[0], sides[1]);
            let without = format!("{} alone", sides[0]);
            let [owner, other] = if *only_in == Side::Left { [without, with] } else { [with, without] };
            let lead = if rules.is_empty() { "As they stand," } else { "Beside the rules below," };
            let claim =
                format!("{lead} {owner} has the answer set\n  {}\nand {other} does not.", set(answer_set));
            comment("no: the left does not entail the right") + &remarks + &comment(&claim) + rules
        }
        Verdict::No(Witness::Structure(structure)) => {
            comment("no: in this model the left is true and the right is false")
                + &remarks
                + &structure.to_string()
        }
        Verdict::No(Witness::Databases { databases, difference, .. }) => {
            comment(&side_by_side(databases, difference)) + &remarks
        }
        Verdict::No(Witness::Omega { kept, alternatives, .. }) => {
            comment("no: without these predicates, no program has the same answer sets in every context")
                + &remarks
                + &comment(&omega(kept, alternatives))
        }
        Verdict::No(_) => comment("no") + &remarks,
        Verdict::Unknown(reason) => {
            let partial = answer
                .partial
                .as_ref()
                .map(|text| comment("Here the other predicates are forgotten.") + text);
            comment(&format!("unknown: {reason}")) + &remarks + &partial.unwrap_or_default()
        }
    }
}

/// Names the inputs and the outputs of a comparison on instances.
fn interface(compared: &Compared) -> String {
    let list = |names: &[String]| match names.len() {
        0 => "none".to_owned(),
        1..=MAX_LISTED_PREDICATES => names.join(", "),
        count => format!(
            "{}, and {} more",
            names[..MAX_LISTED_PREDICATES].join(", "),
            count - MAX_LISTED_PREDICATES
        ),
    };
    comment(&format!("Inputs: {}\nOutputs: {}", list(&compared.inputs), list(&compared.outputs)))
}

/// Says that one side alone has the answer or the answer set, or what it costs on each.
fn ownership(noun: &str, atoms: &[String], only_in: Side, costs: Option<&Costs>, sides: &[String]) -> String {
    let Some(costs) = costs else {
        return format!("only {} has the {noun}\n  {}", sides[only_in as usize], set(atoms));
    };
    let [left, right] = [&costs.left, &costs.right]
        .map(|sums| sums.iter().rev().map(|(priority, sum)| format!("{sum}@{priority}")).join(" "));
    format!(
        "both have the {noun}\n  {}\nbut it costs {left} in {}, and {right} in {}.",
        set(atoms),
        sides[0],
        sides[1]
    )
}

/// Explains why the criterion Ω rules out forgetting.
fn omega(kept: &[String], alternatives: &[(Vec<String>, Vec<String>)]) -> String {
    let line = |(forgotten, reached): &(Vec<String>, Vec<String>)| {
        format!("  beside {}, unless the context lets derivation stop at {}\n", set(forgotten), set(reached))
    };
    format!(
        "The atoms {} can be part of an answer set in several ways:\n{}\
         One way can stop where another cannot, and no program can offer that choice (the criterion Ω).\n\
         `--closest` gives a program that has all the answer sets, and in some contexts more.",
        set(kept),
        alternatives.iter().map(line).join("")
    )
}

fn set(atoms: &[String]) -> String {
    format!("{{ {}}}", atoms.iter().map(|atom| format!("{atom} ")).join(""))
}

/// Writes an interpretation of here-and-there, as one set if its two worlds are the same.
fn worlds(model: &Model) -> String {
    match model.here == model.there {
        true => format!("    {}\n", set(&model.there)),
        false => {
            format!("    here  (derived): {}\n    there (assumed): {}\n", set(&model.here), set(&model.there))
        }
    }
}

pub(super) fn json(answer: &Answer, time: Option<Duration>) -> String {
    let mut object = json!(answer);
    if let Some(time) = time {
        object["seconds"] = time.as_secs_f64().into();
    }
    format!("{object}\n")
}
