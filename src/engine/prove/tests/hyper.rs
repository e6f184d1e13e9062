//! Tests of the hyper prover.
//!
//! A problem is written `assumption; assumption |- conjecture`, and each of these is closed universally. A
//! name with `$` is a free constant or function, and any other name in a term is a constructor.

use std::iter::zip;
use std::time::Duration;

use bumpalo::Bump;

use crate::base::{Budget, Exhausted};
use crate::engine::prove::{HyperProver, ProofAttempt, ProofOutcome, SearchScope};
use crate::logic::notation::{formula, term};
use crate::logic::{Formula, Group};
use crate::proof::Proof;

const GOAL: Group = Group(1 << 20);

/// The numbers of the assumptions that a proof uses, or `None` if the search stays open.
type UsedAssumptions = Result<Option<Vec<usize>>, Exhausted>;

/// A prover with its assumptions, whose groups are numbered from zero, and a negated conjecture.
pub(super) struct TestProblem {
    prover: HyperProver,
    goal: [(Formula, Group); 1],
}

impl TestProblem {
    pub(super) fn parse(text: &str) -> Self {
        let (assumptions, conjecture) = text.split_once("|-").unwrap_or(("", text));
        let mut prover = HyperProver::default();
        for (index, sentence) in assumptions.split(';').filter(|part| !part.trim().is_empty()).enumerate() {
            prover.assume(&formula(sentence).universal_closure(), Group(index));
        }
        Self { prover, goal: [(!formula(conjecture).universal_closure(), GOAL)] }
    }

    /// Searches with all assumptions and plenty of steps.
    pub(super) fn prove(&mut self, scope: SearchScope) -> UsedAssumptions {
        self.prove_with(scope, None, steps(300_000))
    }

    /// Searches with all assumptions, locally and within this many steps.
    fn prove_locally(&mut self, step_count: u64) -> UsedAssumptions {
        self.prove_with(SearchScope::Local, None, steps(step_count))
    }

    fn prove_with(
        &mut self,
        scope: SearchScope,
        admits: Option<&dyn Fn(Group) -> bool>,
        budget: Budget,
    ) -> UsedAssumptions {
        let attempt = ProofAttempt { goal: &self.goal, admits, scope };
        Ok(match self.prover.refute(&attempt, &Bump::new(), &budget)? {
            ProofOutcome::Proved(proof) => {
                assert_bodies_are_leaves(&proof);
                Some(proof.groups().into_iter().filter(|&group| group != GOAL).map(|group| group.0).collect())
            }
            ProofOutcome::Open(_) => None,
            ProofOutcome::Flawed(flaw) => panic!("{flaw}: {:?}", self.goal),
        })
    }
}

fn steps(count: u64) -> Budget {
    Budget::lasting(Duration::MAX).turn(count)
}

fn assert_bodies_are_leaves(proof: &Proof) {
    for node in proof.nodes() {
        for (literal, child) in zip(&proof.instances()[node.instance].literals, node.branches) {
            let is_body = !literal.positive && !literal.atom.predicate.is_interpreted();
            assert!(!is_body || child.is_none(), "{literal:?} is no leaf");
        }
    }
}

/// Asserts that `expected` is the narrower of the local and the global scope in which each problem has a
/// proof, and that no search runs out of steps.
#[track_caller]
fn assert_scope(expected: Option<SearchScope>, problems: &[&str]) {
    for text in problems {
        let is_proved = |scope| TestProblem::parse(text).prove(scope).map(|used| used.is_some());
        assert_eq!(is_proved(SearchScope::Local), Ok(expected == Some(SearchScope::Local)), "{text}");
        assert_eq!(is_proved(SearchScope::Global), Ok(expected.is_some()), "{text}");
    }
}

#[track_caller]
fn assert_proved(problems: &[&str]) {
    assert_scope(Some(SearchScope::Local), problems);
}

#[track_caller]
fn assert_open(problems: &[&str]) {
    assert_scope(None, problems);
}

#[test]
fn joins_and_splits() {
    assert_proved(&[
        "p -> p",
        "p(X) -> q(X); q(X) -> r(X) |- p(X) -> r(X)",
        "t(X,Y) & t(Y,Z) -> t(X,Z) |- t(A,B) & t(B,C) & t(C,D) & t(D,E) -> t(A,E)",
        "p(X) -> q(X) | r(X); q(X) -> s(X); r(X) -> s(X) |- p(X) -> s(X)",
        "e(1,2); p(X) & e(1,Y) -> q(X,Y) |- p(X) -> q(X,2)",
        "e(1,2) |- e(1,2)",
        "p($n) |- p($n)",
        "p(f(X,Y)) -> q(Y) |- p(f(a,g(Z))) -> q(g(Z))",
        "n(X) -> n(s(X)) |- n(X) -> n(s(s(s(X))))",
    ]);
    assert_open(&["p -> q", "p(X) -> q(X) | r(X) |- p(X) -> q(X)", "n(X) -> n(s(X)) |- n(X) -> m(X)"]);
}

#[test]
fn consequences_of_the_assumptions_alone_need_the_global_scope() {
    assert_scope(
        Some(SearchScope::Global),
        &[
            "p(1); p(X) -> q(X) |- q(1)",
            "p | q; p -> r; q -> r |- r",
            "p; ~p |- q",
            "int(X) & 1 <= X & X <= 3 -> p(X); p(X) -> q(X+1) |- q(3)",
            "int(X) & 1 <= X & X <= $n -> p(X); int($n); 0 < $n |- ?X p(X)",
            "n(0); n(X) & int(X) -> n(X+1) |- n(12)",
        ],
    );
}

#[test]
fn existentials() {
    assert_proved(&[
        "n(X) -> a(X) | ?Y e(X,Y) |- n(X) & !Y ~e(X,Y) -> a(X)",
        "v(X) -> ?Y (e(X,Y) & d(Y)); e(X,Y) -> w(Y) |- v(X) -> ?Y (w(Y) & d(Y))",
        "!X (item(X) -> done(X)) -> ok; item(X) -> task(X) |- !X (task(X) -> done(X)) -> ok",
        "?X (d(X) -> !Y d(Y))",
    ]);
    assert_open(&[
        "n(X) -> ?Y e(X,Y); e(X,Y) -> n(Y) |- n(X) -> e(X,X)",
        "n(X) -> ?Y e(X,Y) |- n(X) -> ?Y e(Y,X)",
    ]);
}

#[test]
fn equality_and_constructors() {
    assert_proved(&[
        "e(X,Y) & X != Y -> p(X); e(X,X) -> p(X) |- e(X,Y) -> p(X)",
        "c(X) & c(Y) -> X = Y |- c(X) & c(Y) & c(Z) & p(X) -> p(Z)",
        "$a = $b & $b = $c & $c = $d -> $a = $d",
        "$a = $b -> $f($g($a)) = $f($g($b))",
        "$f($f($f($a))) = $a & $f($f($f($f($f($a))))) = $a -> $f($a) = $a",
        "$a = f($b) & $a = f($c) -> $b = $c",
        "~($a = f($b) & $a = g($b))",
        "~($a = f($b) & $b = g(1,$a))",
        "$a = f($b) -> ~int($a)",
        "$a = $b & int($a) -> int($b)",
        "p(f(X)) -> q(X) |- $a = f($b) & p($a) -> q($b)",
        "p(a); p(b) |- $c = a | $c = b -> p($c)",
    ]);
    assert_open(&["$f($a) = $f($b) -> $a = $b", "p($a) -> p($b)", "$a != $b & $b != $c -> $a != $c"]);
}

#[test]
fn order() {
    assert_proved(&[
        "X < Y & Y <= Z -> X < Z",
        "c(X) & c(Y) -> Y <= X |- c(X) & c(Y) -> X = Y",
        "p(X) & 10 < X -> q(X) |- p(X) & 20 < X -> q(X)",
        "p(X) & a < X -> q(X) |- p(X) & b < X -> q(X)",
        "int(X) -> X < a & #inf < X",
        "1 <= X & X <= 3 -> int(X)",
        "X <= #sup & #inf <= X",
        "X != #sup -> X < #sup",
        "t(A,B) < t(C,D) -> A < C | A = C & B < D",
        "A < C -> t(A,B) < t(C,D)",
        "f(X) < Z & Z < f(Y) -> X < Y",
    ]);
    assert_open(&["X < 5 -> int(X)", "X < Y -> int(X)", "a < X -> b <= X", "X <= Y -> X < Y"]);
}

#[test]
fn linear_arithmetic() {
    assert_proved(&[
        "int(X) & int(Y) & q(X+Y) -> q(Y+X)",
        "int(X) & q(X+X) -> q(2*X)",
        "int(X) & 3 < X -> 4 <= X",
        "int(T) & at(T) -> at(T+1) |- int(T) & at(T-1) -> at(T)",
        "int(T) & at(T-1) & ~stop(T-1) -> at(T) |- int(T) & at(T) & ~stop(T) -> at(T+1)",
        "int(X) & p(2*X+1) -> q(X) |- int(Y) & p(4*Y+3) -> q(2*Y+1)",
        "int(X) & int(Y) -> 2*X != 2*Y+1",
        "int(X) & int(Y) & 3*X = 2*Y & 0 < X -> 3 <= Y",
        "int(A) & int(B) & int(C) & int(D) & A-B = C-D -> C-A = D-B",
        "p(1); p(2); p(3) |- int(X) & 1 <= X & X <= 3 -> p(X)",
    ]);
    assert_open(&[
        "q(X+0) -> q(X)",
        "int(X) & int(Y) -> 3*X != 2*Y+1",
        "p(1); p(3) |- 1 <= X & X <= 3 -> p(X)",
    ]);
}

#[test]
fn intervals_give_their_atoms_on_demand() {
    assert_proved(&[
        "int(X) & 1 <= X & X <= 1000000000 -> p(X) |- p(77)",
        "int(X) & 1 <= X & X <= $n -> p(X); int($n) |- 2 <= X & X < $n -> p(X)",
        "int(X) & 0 <= X & X < $n -> p(X+1); int($n) |- 1 <= X & X <= $n -> p(X)",
        "int(X) & 1 <= X & X <= 99 -> p(X); r(X) & int(X) & p(X+1) -> q(X) |- r(X) & 0 < X & X < 9 -> q(X)",
        "n(N) & int(N) & int(X) & 1 <= X & X <= N -> p(N,X) |- n(N) & int(N) & 1 < N -> p(N,N-1)",
        "n(N) & int(N) & int(X) & 1 <= X & X <= N -> some |- n(N) & int(N) & 0 < N -> some",
    ]);
    assert_open(&["int(X) & 1 <= X & X <= $n -> p(X); int($n) |- p(1)"]);
}

#[test]
fn nonlinear_arithmetic() {
    assert_proved(&[
        "int(X) & int(Y) & p(X*[Y+1]) -> p(X*Y+X)",
        "int(X) -> (X%2 = 0 -> X = 2*[X/2]) & (X = 2*[X/2] -> X%2 = 0)",
        "int(X) & int(Y) & X = 2*Y -> X%2 = 0",
        "int(X) & p([0-X]/2) -> p(0-X/2)",
        "int(X) & int(Y) & p(abs(X-Y)) -> p(abs(Y-X))",
        "int(X) & abs(X) = 1 -> X = 1 | X = 0-1",
        "int(X) -> 0 <= X*X",
        "int(X) & p(X**2) -> p(X*X)",
        "int(X) & int(Y) & p(X^Y) -> p(Y^X)",
        "int(X) & 0 <= X -> X%3 < 3 & X/3 <= X",
        "1 <= X & X <= 3 -> X*X <= 9 & 2**X <= 8",
    ]);
    assert_open(&[
        "int(X) -> X%2 = 0 | X%2 = 1",
        "int(X) & p(2*[X/2]) -> p(X)",
        "int(X) & int(Y) -> X <= X*Y",
    ]);
}

#[test]
fn the_proof_uses_no_group_that_it_can_do_without() {
    let used = |text| TestProblem::parse(text).prove(SearchScope::Local);
    assert_eq!(used("p -> x; x -> y | q; z -> q; y -> z |- p -> q"), Ok(Some(vec![0, 1, 2, 3])));
    assert_eq!(used("p -> x | y; p -> r; x -> q; r -> q |- p -> q"), Ok(Some(vec![1, 3])));
}

#[test]
fn groups_are_admitted_for_each_attempt() {
    let mut problem = TestProblem::parse("f(1); f(1); p(X) & f(Y) -> q(X); p(X) -> r(X) |- p(X) -> q(X)");
    let mut prove_without = |barred: &[usize]| {
        problem.prove_with(SearchScope::Global, Some(&|group| !barred.contains(&group.0)), steps(10_000))
    };
    assert_eq!(prove_without(&[0]), Ok(Some(vec![1, 2])));
    assert_eq!(prove_without(&[0, 1]), Ok(None));
    assert_eq!(prove_without(&[2]), Ok(None));
    assert_eq!(prove_without(&[1]), Ok(Some(vec![0, 2])));
}

#[test]
fn a_later_fact_reaches_an_earlier_clause() {
    let mut problem = TestProblem::parse("f(Y) & p(X) -> q(X) |- p(X) -> q(X)");
    assert_eq!(problem.prove_locally(10_000), Ok(None));
    problem.prover.assume(&formula("f(1)"), Group(1));
    assert_eq!(problem.prove_locally(10_000), Ok(Some(vec![0, 1])));
}

#[test]
fn a_countermodel_gives_values_to_the_constants() {
    let mut problem = TestProblem::parse("p(X) & X != 4 -> q(X) |- p(X) & 2 < X & X < 9 & $c = f(X) -> q(X)");
    let attempt = ProofAttempt { goal: &problem.goal, admits: None, scope: SearchScope::Local };
    let Ok(ProofOutcome::Open(model)) = problem.prover.refute(&attempt, &Bump::new(), &steps(10_000)) else {
        panic!("the search should stay open")
    };
    let values: Vec<_> = model.values().map(|(symbol, value)| (&*symbol.name, value)).collect();
    assert_eq!(values, [("X", term("4")), ("c", term("f(4)"))]);
}

#[test]
fn a_long_chain_needs_no_deep_recursion() {
    let chain: String = (0..5000).map(|i| format!("p{i}(X) -> p{}(X);", i + 1)).collect();
    let used = TestProblem::parse(&format!("{chain} |- p0(X) -> p5000(X)")).prove(SearchScope::Local);
    assert_eq!(used.unwrap().unwrap().len(), 5000);
}

#[test]
fn a_local_attempt_pays_nothing_for_what_it_does_not_reach() {
    let rules: String =
        (0..1000).map(|i| format!("all(X) & e{i}(X) -> p{i}(X); link({i},X) -> e{i}(X); f({i});")).collect();
    let mut problem = TestProblem::parse(&format!("{rules} |- all(X) & link(7,X) -> p7(X)"));
    assert_eq!(problem.prove_locally(200), Ok(Some(vec![21, 22])));
}

#[test]
fn the_budget_ends_a_search() {
    let mut problem = TestProblem::parse("t(X,Y) & t(Y,Z) -> t(X,Z) |- t(A,B) & t(B,C) & t(C,D) -> t(A,D)");
    assert_eq!(problem.prove_locally(20), Err(Exhausted::Steps));
    assert_eq!(
        problem.prove_with(SearchScope::Local, None, Budget::lasting(Duration::ZERO)),
        Err(Exhausted::Time)
    );
    assert_eq!(problem.prove_locally(10_000), Ok(Some(vec![0])));
}
