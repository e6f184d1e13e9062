% What a traveller wants. `home` and `comfortable` are her own notions.
fof(home, axiom, city(home)).
fof(comfort, axiom, ![X,Y]: ((flight(X,Y) & lounge(Y)) => comfortable(X))).
fof(claim, conjecture, comfortable(home)).
