node(1..4).
edge(1,(2;3)). edge(2,(1;3)). edge(3,(1;2;4)). edge(4,3).
