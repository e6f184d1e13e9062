tripped(Z) :- open(D), door(D,Z).
alarm(Z) :- tripped(Z), not disarmed(Z).
