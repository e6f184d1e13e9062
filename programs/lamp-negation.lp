on(L)  :- lamp(L), not off(L).
off(L) :- lamp(L), not on(L).
