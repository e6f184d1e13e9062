#const horizon = 10.
cell(X) :- door(X,Y).
cell(Y) :- door(X,Y).

% The robot goes through at most one door at a time.
{ go(Y,T) : door(X,Y), cell(Y) } 1 :- at(X,T), T < horizon.
at(Y,U) :- go(Y,T), U = T+1.
at(X,T+1) :- at(X,T), not go(_,T), T < horizon.
:- at(X,T), T > horizon.

:- go(X,T), closed(X,T), heavy(X).
:- go(X,T), closed(X,T), not heavy(X).
#show go/2.
