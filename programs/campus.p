% Who and what is on a campus.
fof(members, axiom, ![X]: (member(X) => person(X))).
fof(staff, axiom, ![X]: (staff(X) => member(X))).
fof(students, axiom, ![X]: (student(X) => member(X))).
fof(lecturers, axiom, ![X]: (lecturer(X) => academic(X))).
fof(professors, axiom, ![X]: (professor(X) => academic(X))).
fof(academics, axiom, ![X]: (academic(X) => staff(X))).
fof(clerks, axiom, ![X]: (clerk(X) => staff(X))).
fof(desks, axiom, ![X]: (clerk(X) => ~academic(X))).
fof(ranks, axiom, ![X]: (lecturer(X) => ~professor(X))).
fof(graduates, axiom, ![X]: (graduate(X) => student(X))).
fof(freshers, axiom, ![X]: (fresher(X) => student(X))).
fof(years, axiom, ![X]: (fresher(X) => ~graduate(X))).
fof(seminars, axiom, ![X]: (seminar(X) => course(X))).
fof(lectures, axiom, ![X]: (lecture(X) => course(X))).
fof(kinds, axiom, ![X]: (person(X) => ~course(X))).
fof(places, axiom, ![X]: (room(X) => ~person(X))).
fof(halls, axiom, ![X]: (hall(X) => room(X))).
fof(labs, axiom, ![X]: (lab(X) => room(X))).
fof(teaching, axiom, ![X,Y]: (teaches(X,Y) => (academic(X) & course(Y)))).
fof(attending, axiom, ![X,Y]: (attends(X,Y) => (student(X) & course(Y)))).
fof(advising, axiom, ![X,Y]: (advises(X,Y) => (professor(X) & graduate(Y)))).
fof(housing, axiom, ![X,Y]: (held_in(X,Y) => (course(X) & room(Y)))).
fof(duty, axiom, ![X]: (lecturer(X) => ?[Y]: (teaches(X,Y) & lecture(Y)))).
fof(study, axiom, ![X]: (fresher(X) => ?[Y]: (attends(X,Y) & lecture(Y)))).
fof(space, axiom, ![X]: (lecture(X) => ?[Y]: (held_in(X,Y) & hall(Y)))).
fof(advice, axiom, ![X]: (graduate(X) => ?[Y]: advises(Y,X))).
fof(one_room, axiom, ![X,Y,Z]: ((held_in(X,Y) & held_in(X,Z)) => Y = Z)).
fof(not_ones_own, axiom, ![X,Y]: (teaches(X,Y) => ~attends(X,Y))).
fof(ada, axiom, professor(ada)).
fof(logic, axiom, teaches(ada,logic)).
