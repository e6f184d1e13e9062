fof(birds_fly, axiom, ![X]: ((bird(X) & ~abnormal(X)) => flies(X))).
fof(penguins, axiom, ![X]: (penguin(X) => (bird(X) & ~flies(X)))).
