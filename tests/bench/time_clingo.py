"""Prints the seconds that clingo takes on each file, without those of starting Python.

The first argument is `parse`, `solve` for grounding and finding one answer set, or `refute` for
grounding and finding that there is none.
"""

import sys
import time

import clingo


def seconds(job: str, path: str) -> float:
    start = time.perf_counter()
    control = clingo.Control(["--warn=none"])
    control.load(path)
    if job != "parse":
        control.ground([("base", [])])
        if control.solve().satisfiable != (job == "solve"):
            sys.exit(f"clingo cannot {job} {path}")
    return time.perf_counter() - start


if __name__ == "__main__":
    for name in sys.argv[2:]:
        print(sorted(seconds(sys.argv[1], name) for _ in range(3))[1])
