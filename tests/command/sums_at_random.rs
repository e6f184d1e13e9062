//! Compares bounds on random sums and counts that differ in one or two parts. After a "yes", clingo looks
//! for atoms that tell the two apart.

use fastrand::Rng;

use crate::ask;
use crate::clingo::{ask_clingo, seeds};
use crate::frequencies::{check_frequencies, with_enough_time};

/// The choices for each part of `function { weight rest : e(W,I,J) condition further } bound`.
const PARTS: [&[&str]; 6] = [
    &["#sum", "#sum", "#sum+", "#count"],
    &["W", "W", "-W", "2*W", "W*-2", "1", "I"],
    &["", ",I", ",I", ",I,J", ",J,I", ",J,a"],
    &["", "", ", W != 0", ", W > 0", ", W < 1", ", p(I)", ", I = J"],
    &["", "", "", "; -W,I : e(W,I,I)", "; W,b : p(W)"],
    &["> 1", "> 2", ">= 4", "< 0", "< -1", "!= 2"],
];

const BACKGROUNDS: [&str; 5] = [
    "",
    ":- e(W,_,_), W < 0.",
    ":- e(W,I,J), e(W,I,K), J != K.",
    ":- e(W,I,J), e(W,K,L), (I,J) != (K,L).",
    ":- e(_,I,_), not p(I).",
];

#[test]
#[ignore = "needs clingo"]
fn what_one_bound_entails() {
    with_enough_time(0.5, |seconds| {
        let mut outcomes = Vec::new();
        let mut searches = Vec::new();
        for seed in seeds(60) {
            let random = &mut Rng::with_seed(seed);
            let first = PARTS.map(|choices| *random.choice(choices).unwrap());
            let mut second = first;
            for part in random.choose_multiple(0..PARTS.len(), 2) {
                second[part] = random.choice(PARTS[part]).unwrap();
            }
            let [premise, conclusion] =
                [first, second].map(|[function, weight, rest, condition, further, bound]| {
                    format!("{function} {{ {weight}{rest} : e(W,I,J){condition}{further} }} {bound}")
                });
            let left = format!("{} :- {premise}.", random.choice(BACKGROUNDS).unwrap());
            let answer = ask(
                &format!("equiv l.lp r.lp --timeout={seconds}"),
                &[("l.lp", &left), ("r.lp", &format!("{left} :- {conclusion}."))],
            );
            outcomes.push(if answer["verdict"] == "yes" { "yes" } else { "other" });
            if answer["verdict"] == "yes" {
                searches.push(format!(
                    "{left} :- not {conclusion}. {{ e((-1..2;c),1..2,1..2) }} 5. {{ p(1..2) }}."
                ));
            }
        }
        for (program, is_satisfiable) in searches.iter().zip(ask_clingo("satisfiable", &searches)) {
            assert_eq!(is_satisfiable, false, "{program}");
        }
        check_frequencies(&outcomes, &[("yes", 10)], "sums")
    });
}
