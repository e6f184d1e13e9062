{ cycle(X,Y) : edge(X,Y) } = 1 :- node(X).
{ cycle(X,Y) : edge(X,Y) } = 1 :- node(Y).
path(X,Y) :- cycle(X,Y).
path(X,Z) :- path(X,Y), cycle(Y,Z).
:- node(Y), not path(1,Y).
#show cycle/2.
