#const n = 8.
1 { queen(Row,Column) : Column = 1..n } 1 :- Row = 1..n.
:- queen(R,C), queen(S,C), R < S, C = 1..n.
:- queen(R,C), queen(S,D), R < S, S-R = |C-D|.
