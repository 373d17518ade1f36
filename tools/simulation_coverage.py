#!/usr/bin/env python3
"""Measures how often the simulator's 95% intervals hold the analytic value.

usage: simulation_coverage.py SEEDS [MEASURE:VALUE...] MODEL [SETTING or OPTION of `simulate`...]

MEASURE:VALUE gives a true value that the analytic core cannot.
"""
import collections
import json
import os
import re
import subprocess
import sys


def main() -> None:
    if len(sys.argv) < 3 or not sys.argv[1].isdigit():
        sys.exit(__doc__)
    seeds = int(sys.argv[1])
    arguments = sys.argv[2:]
    known: dict[str, str] = {}
    while arguments and (match := re.fullmatch(r"(\w+):(.+)", arguments[0])):
        known[match[1]] = match[2]
        arguments.pop(0)
    program = os.environ.get("SOJOURN", "build/sojourn")
    given: collections.Counter[str] = collections.Counter()
    held: collections.Counter[str] = collections.Counter()
    for seed in range(1, seeds + 1):
        command = [program, "simulate", *arguments, "--seed", str(seed), "--format", "json"]
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
        if done.returncode:
            sys.exit(done.stderr)
        for row in json.loads(done.stdout):
            cells = [row["low"], known.get(row["measure"], row["analytic"]), row["high"]]
            given[row["measure"]] += None not in cells
            if None not in cells:
                low, exact, high = map(float, cells)
                held[row["measure"]] += low <= exact <= high
    for name, count in [*given.items(), ("all", given.total())]:
        hits = held.total() if name == "all" else held[name]
        print(f"{name:24} {hits:5} of {count:5}" + (f"  {hits / count:.1%}" if count else ""))


if __name__ == "__main__":
    main()
