"""What the views must hold, worked out the slow way from every row."""
import collections
import contextlib
import sqlite3

# A model whose measures are known without solving anything: two states, and free formulas.
TOY = """
    model toy
    param fail = 0.1 in [0, inf)
    param mend = 1 in (0, inf)
    param x = 1
    param y = 1
    param n = 1 in 1..100
    clock repair ~ exponential(rate = mend)
    state working up
    state broken down
    working -> broken rate fail
    broken -> working on repair
    measure sum = x + y + n
"""


def scores(row, objectives):
    """Objectives are names, with a minus sign for those to minimise."""
    return [-row[name[1:]] if name[0] == "-" else row[name] for name in objectives]


def groups(rows, per):
    grouped = collections.defaultdict(list)
    for row in rows:
        if row["feasible"]:
            grouped[tuple(row[name] for name in per)].append(row)
    return grouped.values()


def in_order(chosen, rows):
    chosen = set(map(id, chosen))
    return [row for row in rows if id(row) in chosen]


def best(rows, objectives, per=(), count=1):
    """The rows come in order of point and model, and sorting is stable, which settles ties."""
    return in_order([row for group in groups(rows, per) for row in
                     sorted(group, key=lambda r: -scores(r, objectives)[0])[:count]], rows)


def pareto(rows, objectives, per=()):
    chosen = []
    for group in groups(rows, per):
        distinct = {tuple(scores(row, objectives)) for row in group}
        front = {a for a in distinct
                 if not any(b != a and all(p >= q for p, q in zip(b, a)) for b in distinct)}
        chosen += [row for row in group if tuple(scores(row, objectives)) in front]
    return in_order(chosen, rows)


def views(sojourn, db="sojourn.db"):
    return {row["name"] for row in
            sojourn.sql("SELECT name FROM sqlite_master WHERE type = 'view'", db=db)}


def contents(sojourn, db="sojourn.db"):
    """Every view's rows, and the counts."""
    with contextlib.closing(sqlite3.connect(sojourn.folder / db)) as connection:
        found = {name: connection.execute(f'SELECT * FROM "{name}"').fetchall()
                 for name in views(sojourn, db)}
    return found, [[row[key] for key in ("study", "status", "evaluated", "feasible", "failed")]
                   for row in sojourn.csv("list", "--db", db)]
