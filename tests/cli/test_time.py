"""The time-dependent functions, from the command line."""
import math

import pytest

UNIT = """
    model unit
    param t = 1
    clock repair ~ deterministic(value = 2)
    state working up
    state failed down
    working -> failed rate 0.4
    failed -> working on repair
    measure point_availability = at(up, t)
"""


def poisson(count, mean):
    return math.exp(-mean) * mean ** count / math.factorial(count) if mean >= 0 else 0


def curve(sojourn, times, *settings):
    sojourn.write("times.csv", "t\n" + "".join(f"{t}\n" for t in times))
    rows = sojourn.csv("solve", sojourn.write("unit.model", UNIT), *settings,
                       "--points", "times.csv")
    return [float(row["point_availability"]) for row in rows]


def test_a_curve_through_its_kinks(sojourn):
    times = [k / 4 for k in range(49)]
    expected = [sum(poisson(k, 0.4 * (t - 2 * k)) for k in range(7)) for t in times]
    assert curve(sojourn, times) == pytest.approx(expected, rel=1e-6, abs=0)


def test_observed_repair_times(sojourn):
    sojourn.write("repairs.csv", "hours\n1\n2.5\n1\n")
    times = [0.5, 1, 2, 2.5, 3.5, 5, 12.25, 30]
    expected = [sum(math.comb(k, long) * 2 ** (k - long) / 3 ** k
                    * poisson(k, 0.4 * (t - k - 1.5 * long))
                    for k in range(31) for long in range(k + 1)) for t in times]
    got = curve(sojourn, times, 'repair~empirical(file="repairs.csv", column="hours")')
    assert got == pytest.approx(expected, rel=1e-6, abs=0)


def test_an_answer_does_not_depend_on_those_before_it(sojourn):
    times = [0.1, 3, 40, 1e7]
    repair = "repair~lognormal(mean=2, sd=3)"
    assert curve(sojourn, times, repair) == curve(sojourn, times[::-1], repair)[::-1]


def test_what_cannot_be_shown_is_refused(sojourn):
    model = sojourn.write("stuck.model", """
        model stuck
        clock hop ~ deterministic(value = 0)
        state a up
        state b down
        state c up
        state d down
        a -> b on hop
        b -> a on hop prob 1 - 2e-9
        b -> c on hop prob 1e-9
        b -> d on hop prob 1e-9
        measure later = at(c, 0)
    """)
    done = sojourn("solve", model, status=3)
    assert "cannot be computed to full accuracy" in done.stderr + done.stdout
    assert "simulate" in done.stderr + done.stdout
    assert ".model:" in done.stderr + done.stdout


def test_a_quantity_that_is_not_finite_is_placed(sojourn):
    model = sojourn.write("unit.model", UNIT + "measure odd = at(1/up, t)")
    done = sojourn("solve", model, status=3)
    assert "not finite in some state (unit.model:9:15)" in done.stderr
