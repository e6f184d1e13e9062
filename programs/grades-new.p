fof(needs, axiom, ![X]: (passed(X) => (oral(X) & written(X)))).
fof(enough, axiom, ![X]: (written(X) => passed(X))).
