% Every lecture gets one room and one slot.
{ held(C,R,S) : room(R,Seats), slot(S), Seats >= N } = 1 :- lecture(C,_,N).

% Nobody teaches twice at once.
:- lecture(C,T,_), lecture(D,T,_), C < D,
   held(C,_,S), held(D,_,S).

:- held(C,R,S), held(D,R,S), C < D.   % one lecture to a room
#show held/3.
