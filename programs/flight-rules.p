% What an airline knows. `hub` and `connects` are its own notions.
fof(hubs, axiom, ![X]: (city(X) => ?[H]: (hub(H) & connects(X,H)))).
fof(flights, axiom, ![X,H]: (connects(X,H) => flight(X,H))).
fof(lounges, axiom, ![H]: (hub(H) => lounge(H))).
