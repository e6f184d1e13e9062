//! Large programs, made of modules that lean on earlier ones.

/// A program of so many rules, and one with a fifth more that follow from those.
pub fn pair(rules: usize) -> [String; 2] {
    let module = |own: usize| {
        let base = fastrand::Rng::with_seed(own as u64).usize(..=own);
        format!(
            "site{own}(A) :- link{own}(A,B).\n\
             {{ use{own}(A,B) }} :- link{own}(A,B), not idle{base}(A).\n\
             fed{own}(B) :- fed{base}(A), use{own}(A,B).\n\
             idle{own}(A) :- site{own}(A), not fed{own}(A).\n\
             :- use{own}(A,B), use{own}(A,C), B != C.\n"
        )
    };
    let implied =
        |own: usize| module(own) + &format!("idle{own}(U) :- link{own}(U,V), extra(V), not fed{own}(U).\n");
    [(0..rules / 5).map(module).collect(), (0..rules / 5).map(implied).collect()]
}
