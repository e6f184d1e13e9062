"""Asks clingo about many programs in one run.

Standard input is a JSON list of programs, and standard output a JSON list of answers. The one
argument is the question: `accepts`, `reprint`, `atoms`, `satisfiable`, `models`,
`digest`, `answers`, `stable` or `size`.
"""

import json
import resource
import sys
import zlib
from collections.abc import Callable, Sequence

import clingo
from clingo import ast

MAX_BYTES = 1 << 30
MAX_SECONDS = 600
MAX_MODELS = 3000


def grounded(program: str, parts: list[str]) -> clingo.Control:
    """The caller must hold on to the result: its atoms and models do not keep it alive."""
    # With its preprocessing of equivalences, clasp finds the unfounded { b, p(1) } in
    # `{ f }. p(1) :- f. p(1) :- b. b :- p(X); c : not p(_).`
    options = ["0", "--eq=0"]
    control = clingo.Control(options, logger=lambda _code, _message: None, message_limit=10**6)
    control.add("base", [], program)
    control.ground([(part, []) for part in parts])
    return control


def accepts(program: str) -> bool:
    """Whether the program is well formed and safe."""
    try:
        grounded(program, [])
    except RuntimeError:
        return False
    return True


def reprint(program: str) -> str:
    """Returns the program as clingo prints it."""
    statements: list[ast.AST] = []
    ast.parse_string(program, statements.append)
    return "\n".join(map(str, statements[1:]))


def atoms(program: str) -> list[str]:
    """The atoms that the grounder takes to be possible."""
    control = grounded(program, ["base"])
    return sorted(str(atom.symbol) for atom in control.symbolic_atoms)


def satisfiable(program: str) -> bool:
    control = grounded(program, ["base"])
    return bool(control.solve(on_model=lambda _: False).satisfiable)


def models(program: str) -> list[list[str]]:
    """All answer sets, in a fixed order."""
    control = grounded(program, ["base"])
    with control.solve(yield_=True) as models:
        unique = {tuple(sorted(map(str, model.symbols(atoms=True)))) for model in models}
    return [list(model) for model in sorted(unique)]


def digest(program: str) -> int | None:
    """A number that depends on just the answer sets, unless there are too many."""
    unique: set[int] = set()
    control = grounded(program, ["base"])
    with control.solve(yield_=True) as models:
        for count, model in enumerate(models):
            if count == MAX_MODELS:
                return None
            unique.add(hash(frozenset(model.symbols(atoms=True))))
    return zlib.crc32(repr(sorted(unique)).encode())


def answers(program: str) -> dict[str, list[tuple[int, int]]] | None:
    """What each answer set shows, with its least cost by priority, unless there are too many answer sets."""
    least: dict[str, list[tuple[int, int]]] = {}
    control = grounded(program, ["base"])
    control.configuration.solve.opt_mode = "enum"
    with control.solve(yield_=True) as models:
        for count, model in enumerate(models):
            if count == MAX_MODELS:
                return None
            shown = " ".join(sorted(set(map(str, model.symbols(shown=True)))))
            cost = list(zip(model.priority, model.cost))
            least[shown] = min(cost, least.get(shown, cost))
    return {shown: [level for level in cost if level[1]] for shown, cost in least.items()}


def stable(claim: str) -> bool:
    """Whether the atoms of the first line, a comment in JSON, are an answer set."""
    wanted = set(json.loads(claim.partition("\n")[0].removeprefix("%")))
    control = grounded(claim, ["base"])
    possible = {str(atom.symbol): atom.literal for atom in control.symbolic_atoms if atom.literal}
    assumptions = [literal if atom in wanted else -literal for atom, literal in possible.items()]
    return wanted <= possible.keys() and bool(control.solve(assumptions).satisfiable)


class Recorder(clingo.Observer):
    """Keeps the head and the length of the body of each rule that reaches the solver."""

    def __init__(self) -> None:
        self.facts: set[int] = set()
        self.rules: list[tuple[Sequence[int], int]] = []

    def rule(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        if not choice and len(head) == 1 and not body:
            self.facts.add(head[0])
        else:
            self.rules.append((head, len(body)))

    def weight_rule(
        self, choice: bool, head: Sequence[int], lower_bound: int, body: Sequence[tuple[int, int]]
    ) -> None:
        self.rules.append((head, len(body)))

    def minimize(self, priority: int, literals: Sequence[tuple[int, int]]) -> None:
        self.rules.append(([], len(literals)))


def size(program: str) -> int:
    """The number of head atoms and body literals in the ground program.

    A rule for a fact does not count, since clingo prints it or not by the order in which it grounds.
    """
    control = clingo.Control(logger=lambda _code, _message: None, message_limit=10**6)
    recorder = Recorder()
    control.register_observer(recorder, replace=True)
    control.add("base", [], program)
    control.ground([("base", [])])
    rules = [(head, body) for head, body in recorder.rules if recorder.facts.isdisjoint(head)]
    return len(recorder.facts) + sum(len(head) + body for head, body in rules)


def answer(question: Callable[[str], object], program: str) -> object:
    try:
        return question(program)
    except (MemoryError, RuntimeError) as error:
        sys.exit(f"clingo fails with {error!r} on\n{program}")


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_DATA, (MAX_BYTES, MAX_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MAX_SECONDS, MAX_SECONDS))
    questions = (accepts, reprint, atoms, satisfiable, models, digest, answers, stable, size)
    asked = {question.__name__: question for question in questions}[sys.argv[1]]
    json.dump([answer(asked, program) for program in json.load(sys.stdin)], sys.stdout)
