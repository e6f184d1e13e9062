alarm(Z); guarded(Z) :- open(D), door(D,Z), night, not disarmed(Z).
