% Members of a group inherit its rights, unless they are suspended.
may(U,R) :- member(U,G), may(G,R), not suspended(U).
