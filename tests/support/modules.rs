//! Generates large programs from modules, each of which uses predicates of an earlier one.

/// Returns a program of so many rules, and an equivalent one that has a fifth more, all of them redundant.
pub fn pair(rules: usize) -> [String; 2] {
    let module = |index: usize| {
        let base = fastrand::Rng::with_seed(index as u64).usize(..=index);
        format!(
            "site{index}(A) :- link{index}(A,B).\n\
             {{ use{index}(A,B) }} :- link{index}(A,B), not idle{base}(A).\n\
             fed{index}(B) :- fed{base}(A), use{index}(A,B).\n\
             idle{index}(A) :- site{index}(A), not fed{index}(A).\n\
             :- use{index}(A,B), use{index}(A,C), B != C.\n"
        )
    };
    let extended_module = |index: usize| {
        module(index) + &format!("idle{index}(U) :- link{index}(U,V), extra(V), not fed{index}(U).\n")
    };
    [(0..rules / 5).map(module).collect(), (0..rules / 5).map(extended_module).collect()]
}
