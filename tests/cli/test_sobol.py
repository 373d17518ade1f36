"""`sensitivity STUDY`, against functions whose Sobol indices are known."""
import json
import math

import pytest
from formulas import write_study
from pytest import approx

UNIT = "uniform(min = 0, max = 1)"


def indices(sojourn, body, *options, measure="f", status=0):
    done = sojourn("sensitivity", write_study(sojourn, body), *options, status=status)
    return (sojourn.sql("SELECT * FROM s_sensitivity WHERE measure = ?", measure),
            done.stdout + done.stderr)


def check(rows, firsts, totals, tolerance=0.02):
    assert [row["first_order"] for row in rows] == approx(firsts, abs=tolerance)
    assert [row["total_order"] for row in rows] == approx(totals, abs=tolerance)


def sine(name):
    """The Taylor series, which is exact to 1e-12 on [-pi, pi]."""
    return "(" + " + ".join(f"{(-1)**k / math.factorial(2 * k + 1)!r}*{name}^{2 * k + 1}"
                            for k in range(12)) + ")"


def ishigami(sample, form="{}"):
    draws = "".join(f"draw {name} ~ uniform(min = -pi, max = pi);" for name in "xyz")
    value = f"({sine('x')}*(1 + 0.1*z^4) + 7*{sine('y')}^2)"
    return f"sample {sample}; {draws} measure f = {form.format(value)}"


V1, V2, V13 = (1 + 0.1 * math.pi**4 / 5)**2 / 2, 49 / 8, 0.01 * math.pi**8 * (1 / 18 - 1 / 50)
ISHIGAMI = ([v / (V1 + V2 + V13) for v in (V1, V2, 0)],
            [v / (V1 + V2 + V13) for v in (V1 + V13, V2, V13)])


@pytest.mark.parametrize("seed, form", enumerate(
    ["{}", "{}", "0.999999 + 1e-12*{}", "1e-200*{}", "1e200*{}"]))
def test_ishigami_at_any_scale(sojourn, form, seed):
    rows, _ = indices(sojourn, ishigami(f"sobol 8192 seed {seed}", form))
    assert [row["parameter"] for row in rows] == list("xyz")
    check(rows, *ISHIGAMI)
    for row, first, total in zip(rows, *ISHIGAMI):
        assert row["first_order_low"] <= first <= row["first_order_high"]
        assert row["total_order_low"] <= total <= row["total_order_high"]
        assert row["total_order_high"] - row["total_order_low"] < 0.1


def test_intervals_of_a_random_sample_cover_the_truth(sojourn):
    covered = []
    for seed in range(20):
        rows, _ = indices(sojourn, ishigami(f"random 1000 seed {seed}"))
        for kind, truths in zip(("first_order", "total_order"), ISHIGAMI):
            covered += [row[f"{kind}_low"] <= truth <= row[f"{kind}_high"]
                        for row, truth in zip(rows, truths)]
    assert 0.89 <= sum(covered) / len(covered) < 1


def g_function(weights, sample):
    body = f"sample {sample};" + "".join(
        f"param p{i} = 0; uncertain p{i} ~ {UNIT};" for i in range(len(weights)))
    body += "measure f = " + "*".join(
        f"(abs(4*p{i} - 2) + {a})/{1 + a}" for i, a in enumerate(weights))
    parts = [1 / (3 * (1 + a)**2) for a in weights]
    product = math.prod(1 + part for part in parts)
    return (body, [part / (product - 1) for part in parts],
            [part / (1 + part) * product / (product - 1) for part in parts])


@pytest.mark.parametrize("weights", [[0, 1, 4.5, 9, 99, 99, 99, 99], [9] * 17 + [2, 1, 0],
                                     [1, 2] + [9] * 35 + [3, 2, 1]])
def test_the_g_function_up_to_the_generators_limit(sojourn, weights):
    body, firsts, totals = g_function(weights, "sobol 8192")
    rows, text = indices(sojourn, body)
    check(rows, firsts, totals)
    assert ("Latin hypercube" in text) == (len(weights) > 20)


def test_more_dimensions_than_the_generator_has(sojourn):
    weights = [1] + [9] * 40
    study = write_study(sojourn, g_function(weights, "sobol 1024")[0])
    assert "at most 40 dimensions" in sojourn("sensitivity", study, status=2).stderr
    body, firsts, totals = g_function(weights, "lhs 16000")
    check(indices(sojourn, body)[0], firsts, totals)


def test_grid_axes_are_crossed_with_the_sample_whatever_the_threads(sojourn):
    body = """vary z = 0, 1, 3; sample sobol 8192; uncertain x ~ normal(mean = 5, sd = 1)
        uncertain y ~ gamma(shape = 4, scale = 1); measure f = z*x + y"""
    rows, _ = indices(sojourn, body, "--jobs", "3")
    assert [(row["z"], row["parameter"]) for row in rows] == [
        (z, p) for z in (0, 1, 3) for p in "xy"]
    shares = [part / (z * z + 4) for z in (0, 1, 3) for part in (z * z, 4)]
    check(rows, shares, shares)
    assert rows[0]["total_order"] == rows[0]["total_order_high"] == 0
    assert indices(sojourn, body, "--jobs", "1")[0] == rows


@pytest.mark.parametrize("formula, note", [
    ("7", "does not vary"), ("inf", "does not vary"),
    ("(x + 1)/y*y/(x + 1)", "does not vary beyond rounding"),
    ("if(x < 0.01, inf, y)", "infinite at some points, so it has no variance"),
])
def test_a_measure_with_no_variance_has_no_indices(sojourn, formula, note):
    rows, text = indices(sojourn, f"sample sobol 1024; draw x ~ {UNIT}; draw y ~ {UNIT};"
                                  f"measure f = {formula}")
    assert {(row["first_order"], row["total_order_high"], row["note"]) for row in rows} == {
        (None, None, note)}
    assert note in text


def test_a_few_failed_points_are_left_out_and_many_are_refused(sojourn):
    body = f"sample sobol 8192; draw x ~ {UNIT}; draw y ~ {UNIT}; measure f = x + 2*y + 0*sqrt(x - "
    rows, text = indices(sojourn, body + "0.002)", status=3)
    check(rows, [0.2, 0.8], [0.2, 0.8])
    assert "left out" in rows[0]["note"] and "could not be evaluated" in text
    rows, _ = indices(sojourn, body + "0.3)", status=3)
    assert {(row["first_order"], row["note"]) for row in rows} == {(None, "too many points failed")}


def test_it_needs_no_run_and_survives_one(sojourn):
    study = write_study(sojourn, f"sample sobol 64; draw x ~ {UNIT}; measure f = x")
    rows = json.loads(sojourn("sensitivity", study, "--format", "json").stdout)
    assert list(rows[0])[:5] == ["model", "measure", "parameter", "first_order", "total_order"]
    assert sojourn.sql("SELECT * FROM s") == []
    sojourn("run", study)
    assert sojourn.sql("SELECT * FROM s_sensitivity") == rows


@pytest.mark.parametrize("body, extra, message", [
    ("vary x = 1, 2", [], "samples nothing"),
    (f"sample sobol 4; draw x ~ {UNIT}", [], "at least 16"),
    (f"sample sobol 64; draw x ~ {UNIT}", ["y=2"], "takes no settings"),
])
def test_bad_questions_change_nothing(sojourn, body, extra, message):
    assert message in sojourn("sensitivity", write_study(sojourn, body), *extra, status=2).stderr
    assert not (sojourn.folder / "sojourn.db").exists()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_skewed_input_that_dominates(sojourn, seed):
    # A product of independent factors with mean 1 has the variance prod(1 + sd^2) - 1.
    rows, _ = indices(sojourn, f"""sample sobol 1024 seed {seed}; measure f = x*y
        uncertain x ~ lognormal(mean = 1, sd = 1); uncertain y ~ lognormal(mean = 1, sd = 0.2)""")
    check(rows[:1], [1 / 1.08], [1.04 / 1.08])
    assert all(row["first_order"] <= row["total_order"] for row in rows)
