% Two things are alike if whatever holds of one holds of the other.
fof(leibniz, axiom, ![P]: (P(a) => P(b))).
