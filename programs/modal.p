% The modal axioms T, 4 and B, said of a frame with the relation r.
fof(t, axiom, ![P]: ![W]: (![V]: (r(W,V) => P(V)) => P(W))).
fof(four, axiom, ![P]: ![W]: (![V]: (r(W,V) => P(V)) => ![V]: (r(W,V) => ![U]: (r(V,U) => P(U))))).
fof(b, axiom, ![P]: ![W]: (P(W) => ![V]: (r(W,V) => ?[U]: (r(V,U) & P(U))))).
