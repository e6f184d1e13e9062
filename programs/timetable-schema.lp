% lecture/3 has been split into two tables.
lecture(C,T,N) :- teaches(T,C), enrolled(C,N).
teaches(T,C)   :- lecture(C,T,N).
enrolled(C,N)  :- lecture(C,T,N).
