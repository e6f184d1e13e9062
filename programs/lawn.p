fof(rain, axiom, rained => wet(grass)).
fof(sprinkler, axiom, sprinkled => wet(grass)).
fof(shoes, axiom, wet(grass) => wet(shoes)).
fof(seen, conjecture, wet(shoes)).
