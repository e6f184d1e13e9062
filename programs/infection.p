fof(start, axiom, ill(ann)).
fof(spread, axiom, ![X,Y]: ((ill(X) & meets(X,Y)) => ill(Y))).
fof(spared, axiom, ~ill(bob)).
