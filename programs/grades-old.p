fof(passed, axiom, ![X]: (passed(X) <=> (written(X) & oral(X)))).
