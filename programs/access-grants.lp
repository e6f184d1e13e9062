% Rights are stored as grants, and may/2 is a view of them.
may(U,R)   :- grant(R,U).
grant(R,U) :- may(U,R).
