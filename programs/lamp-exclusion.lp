:- on(L), off(L).
