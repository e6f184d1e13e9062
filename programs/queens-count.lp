#const n = 8.
{ queen(R,1..n) } = 1 :- R = 1..n.
:- #count { R : queen(R,C) } > 1, C = 1..n.
:- queen(R,C), queen(S,D), R < S, |R-S| = |C-D|.
