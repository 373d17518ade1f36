"""two_of_three with exponential clocks, as a careful user would solve it in batched NumPy.

usage: numpy_baseline.py MODEL POINTS.csv

POINTS.csv is an export of a study. This solves its parameter sets, and prints the best time a
point in seconds, the greatest relative difference from the export, and the BLAS in use.
"""
import csv
import re
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
BATCH_SIZES = (64, 256, 1024)


class Chain:
    """The diagram, with each distinct rate compiled once."""

    def __init__(self, text: str) -> None:
        states = re.findall(r"^state (\w+) +(\w+) *(busy)?", text, re.M)
        number = {state[0]: i for i, state in enumerate(states)}
        self.up = np.array([state[1] == "up" for state in states])
        self.busy = np.array([state[2] == "busy" for state in states])
        rates: dict[str, int] = {}
        moves = []
        pattern = r"^(\w+) +-> (\w+) +(?:rate (.+)|on (\w+)(?: +prob (.+))?)$"
        for source, target, rate, clock, chance in re.findall(pattern, text, re.M):
            written = rate or f"{clock}_rate*({chance or 1})"
            moves.append((number[source], number[target], rates.setdefault(written, len(rates))))
        self.rates = [compile(written, "rate", "eval") for written in rates]
        # The transposed generator is a product: the rates times these constant matrices.
        size = len(states)
        basis = np.zeros((len(rates), size, size))
        for source, target, rate in moves:
            basis[rate, target, source] += 1
            basis[rate, source, source] -= 1
        self.calls = basis[:, self.busy][:, :, ~self.busy].sum(axis=1)
        self.passage = -basis[:, self.up][:, :, self.up].reshape(len(rates), -1)
        basis[:, 0, :] = 0
        self.balance = basis.reshape(len(rates), -1)

    def solve(self, values: dict[str, Array]) -> dict[str, Array]:
        rates = np.stack([eval(code, {}, values) for code in self.rates], axis=1)
        count, size, ups = len(rates), len(self.up), int(self.up.sum())
        start = np.zeros((count, size, 1))
        start[:, 0] = 1
        balance = (rates @ self.balance).reshape(count, size, size)
        balance[:, 0, :] = 1
        share = np.linalg.solve(balance, start)[:, :, 0]
        times = np.linalg.solve((rates @ self.passage).reshape(count, ups, ups), start[:, :ups])
        availability, busy = share @ self.up, share @ self.busy
        visits = (share[:, ~self.busy] * (rates @ self.calls)).sum(axis=1)
        profit = (values["revenue"] * availability - values["busy_cost"] * busy
                  - values["visit_cost"] * visits)
        return {"mtsf": times.sum(axis=(1, 2)), "availability": availability,
                "unavailability": share[:, ~self.up].sum(axis=1), "busy_fraction": busy,
                "visit_rate": visits, "profit": profit}


def main() -> None:
    chain = Chain(Path(sys.argv[1]).read_text())
    with open(sys.argv[2]) as file:
        table = list(csv.DictReader(file))
    columns = {name: np.array([float(row[name]) for row in table])
               for name in table[0] if name not in ("model", "error")}
    times = []
    for size in BATCH_SIZES * 2:
        began = time.perf_counter()
        parts = [chain.solve({name: column[first:first + size] for name, column in columns.items()})
                 for first in range(0, len(table), size)]
        results = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        np.argpartition(-results["profit"], 10)
        times.append(time.perf_counter() - began)
    difference = max(np.abs(results[name] / columns[name] - 1).max() for name in results)
    maps = Path("/proc/self/maps")
    blas = "OpenBLAS" if maps.exists() and "openblas" in maps.read_text() else "unknown BLAS"
    print(min(times) / len(table), difference, blas)


if __name__ == "__main__":
    main()
