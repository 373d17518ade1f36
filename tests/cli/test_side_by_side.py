"""The measures of a large chain are solved on several threads, which changes no result."""
import math

import pytest

# The units do not affect each other, and the switch is there to have a general clock.
UNITS = """
    model units
    param failure = 0.1
    param t = 2
    var a = 0 in 0..17
    var b = 0 in 0..17
    var broken = 0 in 0..1
    clock mend ~ gamma(shape = 2.5, mean = 1)
    label up = broken == 0
    when a < 17 rate failure*(17 - a) do a = a + 1
    when b < 17 rate failure*(17 - b) do b = b + 1
    when a > 0 rate a do a = a - 1
    when b > 0 rate b do b = b - 1
    when up rate 0.25 do broken = 1
    when down on mend do broken = 0
    measure usual = average(a + b)
    measure first = time_until(a + b > 0)
    measure failed = at(a + b, t)
    measure survives = throughout(up, t)
    measure survives_mtsf = throughout(up, mtsf)
    """


def check(row):
    failure, t = float(row["failure"]), float(row["t"])
    usual = 34 * failure / (1 + failure)
    wanted = {"mtsf": 4, "availability": 0.8, "usual": usual, "first": 1 / (34 * failure),
              "failed": -usual * math.expm1(-(1 + failure) * t), "survives": math.exp(-t / 4),
              "survives_mtsf": math.exp(-1)}
    assert {name: float(row[name]) for name in wanted} == pytest.approx(wanted, rel=1e-7)


def test_solve_gives_the_same_bits_on_any_threads(sojourn):
    model = sojourn.write("units.model", UNITS)
    points = sojourn.write("points.csv", "failure,t\n0.1,2\n0.1,3\n0.02,2\n0.1,2\n")
    rows = sojourn.csv("solve", model, "--points", points, "--jobs", 4)
    assert rows == sojourn.csv("solve", model, "--points", points, "--jobs", 1)
    assert len(rows) == 4
    for row in rows:
        check(row)


def test_a_failure_on_another_thread_stays_with_its_point(sojourn):
    model = sojourn.write("units.model", UNITS)
    points = sojourn.write("points.csv", "t\n2\n-1\n3\n")
    done = [sojourn("solve", model, "--points", points, "--format", "csv", "-j", jobs, status=3)
            for jobs in (1, 4)]
    assert (done[0].stdout, done[0].stderr) == (done[1].stdout, done[1].stderr)
    assert done[1].stderr.count("error:") == 1
    assert "point 2" in done[1].stderr and "not negative" in done[1].stderr


def test_a_study_of_few_points_shares_out_its_threads(sojourn):
    sojourn.write("units.model", UNITS)
    sojourn.study('study few\nuse "units.model"\nvary t = 1, 2\n', "--jobs", 6)
    rows = sojourn.sql("SELECT * FROM few")
    assert len(rows) == 2
    for row in rows:
        check(row)
