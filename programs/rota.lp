% Each day is covered by someone who is not on leave.
away(P,D) :- leave(P,From,To), day(D), From <= D, D <= To.
free(P,D) :- person(P), day(D), not away(P,D).
{ works(P,D) } :- free(P,D).
:- day(D), not works(_,D).
