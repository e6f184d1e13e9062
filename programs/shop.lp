% Tables: order(Id,Customer,Total), customer(Id,Town) and banned(Id).
:- order(_,C,_), not customer(C,_).
:- order(O,C,_), order(O,D,_), C != D.

% Views.
placed(O,C,T) :- order(O,C,_), customer(C,T).
amount(O,S) :- order(O,_,S).
welcome(C) :- customer(C,_), not banned(C).

% Queries.
big(C) :- order(_,C,S), S > 100.
suspect(O) :- order(O,C,_), banned(C).
