//! Compares `prove` with other provers, each with one core and the same time limit.

use std::fs;
use std::path::Path;
use std::time::Duration;

use itertools::{Itertools, iproduct};

use crate::{cactus, folder, inputs, process};

#[derive(Clone, Copy, Debug)]
pub enum Prover {
    Betwixt,
    E,
    Spass,
    Cvc5,
}

/// Returns the seconds that a prover has for one problem.
pub fn time_limit() -> u64 {
    std::env::var("BETWIXT_SECONDS").map_or(2, |seconds| seconds.parse().unwrap())
}

impl Prover {
    /// Returns `None` if the prover is missing, and otherwise its time if it decides the problem in time.
    pub fn solve(self, problem: &Path) -> Option<Option<Duration>> {
        let seconds = time_limit();
        let name = problem.file_name()?.display();
        let (command, marks): (_, &[&str]) = match self {
            Prover::Betwixt => (
                format!("{} prove --timeout={seconds}", env!("CARGO_BIN_EXE_betwixt")),
                &["status Theorem", "atisfiable"],
            ),
            Prover::E => (
                format!("eprover --auto --silent --memory-limit=2000 --cpu-limit={seconds}"),
                &["status Theorem", "atisfiable", "ContradictoryAxioms"],
            ),
            Prover::Spass => (
                format!("SPASS -TPTP -PGiven=0 -PProblem=0 -TimeLimit={seconds}"),
                &["Proof found", "Completion found"],
            ),
            Prover::Cvc5 => (
                format!("cvc5 --lang=tptp --full-saturate-quant --tlimit={seconds}000"),
                &["status Theorem", "status Unsatisfiable"],
            ),
        };
        let (output, time) = process(
            problem.parent()?,
            "taskset",
            &format!("--cpu-list 0 timeout {seconds}.5 {command} {name}"),
        )?;
        let is_solved = marks.iter().any(|mark| String::from_utf8_lossy(&output.stdout).contains(mark));
        (output.status.code() != Some(127)).then_some((is_solved && time.as_secs() < seconds).then_some(time))
    }
}

/// Returns the pigeonhole problem with so many holes.
fn pigeons(holes: usize) -> String {
    let somewhere = (0..=holes).map(|bird| (0..holes).map(|hole| format!("in(b{bird},h{hole})")).join(" | "));
    let not_shared = iproduct!(0..=holes, 0..=holes)
        .filter(|(first, second)| first < second)
        .map(|(first, second)| format!("~in(b{first},H) | ~in(b{second},H)"));
    somewhere
        .chain(not_shared)
        .enumerate()
        .map(|(number, clause)| format!("cnf(c{number}, axiom, {clause}).\n"))
        .collect()
}

/// Returns the theorem on the inverse of a product of so many elements of a group.
fn inverse(count: usize) -> String {
    let product =
        |names: Vec<String>| names.into_iter().reduce(|so_far, next| format!("m({so_far},{next})")).unwrap();
    let [elements, inverses] = [
        (0..count).map(|index| format!("a{index}")).collect(),
        (0..count).rev().map(|index| format!("i(a{index})")).collect(),
    ]
    .map(product);
    format!(
        "fof(group, axiom, ![X,Y,Z]: (m(e,X) = X & m(i(X),X) = e & m(m(X,Y),Z) = m(X,m(Y,Z)))).\nfof(goal, conjecture, i({elements}) = {inverses}).\n"
    )
}

/// Returns the theorem that a union of so many sets is the same in the opposite order.
fn unions(count: usize) -> String {
    let union = |order: Vec<usize>| {
        order
            .into_iter()
            .map(|index| format!("s{index}"))
            .reduce(|so_far, next| format!("u({so_far},{next})"))
            .unwrap()
    };
    format!(
        "fof(union, axiom, ![A,B,X]: (in(X,u(A,B)) <=> (in(X,A) | in(X,B)))).\n\
         fof(same, axiom, ![A,B]: (![X]: (in(X,A) <=> in(X,B)) => A = B)).\nfof(goal, conjecture, {} = {}).\n",
        union((0..count).collect()),
        union((0..count).rev().collect())
    )
}

pub fn run() {
    let generated = (2..10).flat_map(|size| [pigeons(size), inverse(size), unions(size)]).collect_vec();
    let names = (0..generated.len()).map(|number| format!("{number}.p")).collect_vec();
    let files = folder(&names.iter().zip(&generated).map(|(name, text)| (&**name, &**text)).collect_vec());
    let mut problems = inputs(".p");
    if problems.is_empty() {
        problems = names.iter().map(|name| files.path().join(name)).collect();
    }
    let mut curves = Vec::new();
    for prover in [Prover::Betwixt, Prover::E, Prover::Spass] {
        let Some(times) = problems.iter().map(|problem| prover.solve(problem)).collect::<Option<Vec<_>>>()
        else {
            println!("{prover:?} is missing");
            continue;
        };
        println!(
            "{prover:?} decides {} of {} within {} s",
            times.iter().flatten().count(),
            times.len(),
            time_limit()
        );
        curves.push((format!("{prover:?}"), times.into_iter().flatten().sorted().collect()));
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cactus.svg");
    fs::write(&path, cactus::plot(&curves, problems.len())).unwrap();
    println!("the plot is {}", path.display());
}
