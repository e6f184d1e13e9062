three(A,D) :- edge(A,B), edge(B,C), edge(C,D).
four(A,E) :- three(A,D), edge(D,E).
five(A,F) :- four(A,E), edge(E,F).
