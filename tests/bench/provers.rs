//! `prove` beside other provers, each with one core and the same time.

use std::fs;
use std::path::{Path, PathBuf};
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

/// The seconds for one problem.
pub fn limit() -> u64 {
    std::env::var("BETWIXT_SECONDS").map_or(2, |own| own.parse().unwrap())
}

impl Prover {
    /// Its time, if it decides the problem within the limit. There is nothing if the prover is missing.
    pub fn solve(self, problem: &Path) -> Option<Option<Duration>> {
        let (seconds, name) = (limit(), problem.file_name()?.display());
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
        let is_solved = marks.iter().any(|own| String::from_utf8_lossy(&output.stdout).contains(own));
        (output.status.code() != Some(127)).then_some((is_solved && time.as_secs() < seconds).then_some(time))
    }
}

fn pigeons(holes: usize) -> String {
    let somewhere = (0..=holes).map(|bird| (0..holes).map(|hole| format!("in(b{bird},h{hole})")).join(" | "));
    let alone = iproduct!(0..=holes, 0..=holes)
        .filter(|(one, other)| one < other)
        .map(|(one, other)| format!("~in(b{one},H) | ~in(b{other},H)"));
    somewhere
        .chain(alone)
        .enumerate()
        .map(|(number, own)| format!("cnf(c{number}, axiom, {own}).\n"))
        .collect()
}

/// The inverse of a product of so many elements of a group.
fn inverse(count: usize) -> String {
    let product =
        |names: Vec<String>| names.into_iter().reduce(|all, next| format!("m({all},{next})")).unwrap();
    let [plain, turned] = [
        (0..count).map(|own| format!("a{own}")).collect(),
        (0..count).rev().map(|own| format!("i(a{own})")).collect(),
    ]
    .map(product);
    format!(
        "fof(group, axiom, ![X,Y,Z]: (m(e,X) = X & m(i(X),X) = e & m(m(X,Y),Z) = m(X,m(Y,Z)))).\nfof(goal, conjecture, i({plain}) = {turned}).\n"
    )
}

/// That a union of so many sets is the same in the opposite order.
fn unions(count: usize) -> String {
    let union = |order: Vec<usize>| {
        order.into_iter().map(|own| format!("s{own}")).reduce(|all, next| format!("u({all},{next})")).unwrap()
    };
    format!(
        "fof(union, axiom, ![A,B,X]: (in(X,u(A,B)) <=> (in(X,A) | in(X,B)))).\n\
         fof(same, axiom, ![A,B]: (![X]: (in(X,A) <=> in(X,B)) => A = B)).\nfof(goal, conjecture, {} = {}).\n",
        union((0..count).collect()),
        union((0..count).rev().collect())
    )
}

pub fn run() {
    let own = (2..10).flat_map(|size| [pigeons(size), inverse(size), unions(size)]).collect_vec();
    let names = (0..own.len()).map(|number| format!("{number}.p")).collect_vec();
    let files = folder(&names.iter().zip(&own).map(|(name, text)| (&**name, &**text)).collect_vec());
    let problems: Vec<PathBuf> = Some(inputs(".p"))
        .filter(|all| !all.is_empty())
        .unwrap_or_else(|| names.iter().map(|own| files.path().join(own)).collect());
    let mut curves = Vec::new();
    for prover in [Prover::Betwixt, Prover::E, Prover::Spass] {
        let Some(times) = problems.iter().map(|own| prover.solve(own)).collect::<Option<Vec<_>>>() else {
            println!("{prover:?} is missing");
            continue;
        };
        println!(
            "{prover:?} decides {} of {} within {} s",
            times.iter().flatten().count(),
            times.len(),
            limit()
        );
        curves.push((format!("{prover:?}"), times.into_iter().flatten().sorted().collect()));
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cactus.svg");
    fs::write(&path, cactus::plot(&curves, problems.len())).unwrap();
    println!("the plot is {}", path.display());
}
