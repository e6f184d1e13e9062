on(L); off(L) :- lamp(L).
