"""Studies whose measures are plain formulas, so that the right answers are known."""

PLAIN = """
    model plain
    param x = 1
    param y = 1
    param z = 1
    param n = 1 in 0..100000
    state works up
    state broken down
    works -> broken rate 1
    broken -> works rate 1
"""


def write_study(sojourn, body, use='use "plain.model"'):
    """Writes the study `s`, whose statements are lines or are parted by semicolons."""
    sojourn.write("plain.model", PLAIN)
    lines = [line.strip() for line in f"{use};{body}".replace(";", "\n").split("\n")]
    return sojourn.write("s.study", "\n".join(["study s", *lines, ""]))


def standby_pair(sojourn):
    """The statements that use the reference model with an exponential repair of rate mu."""
    path = sojourn.root / "tests/reference/models/standby_pair.model"
    return f'use "{path}"; param mu = 1 in (0, inf); set repair ~ exponential(rate = mu)'
