"""`optimize`, against optima that are known in closed form."""
import json
import math
import random

import pytest
from formulas import standby_pair, write_study
from pytest import approx


def optima(sojourn, body, *options, use='use "plain.model"', status=0):
    done = sojourn("optimize", write_study(sojourn, body, use), *options, status=status)
    return sojourn.sql("SELECT * FROM s_optimum"), done.stdout + done.stderr


def optimum(sojourn, body, **options):
    rows, _ = optima(sojourn, body, **options)
    assert len(rows) == 1 and rows[0]["feasible"] == 1 and rows[0]["error"] is None
    return rows[0]


def near(value, tolerance):
    return approx(value, rel=tolerance, abs=0)


@pytest.mark.parametrize("ages", ["100 to 1500 step 100", "1 to 1e5 count 6 log",
                                  "2000 to 10 count 3"])
def test_best_age_of_replacement(sojourn, ages):
    model = sojourn.root / "tests/reference/models/age_replacement.model"
    row = optimum(sojourn, f"vary age = {ages}; minimize cost_rate", use=f'use "{model}"')
    assert row["age"] == near(493.04696, 2e-8)
    assert row["cost_rate"] == near(0.00346204273879, 2e-12)
    assert list(row) == list(sojourn.sql("SELECT * FROM s LIMIT 1")[0])


@pytest.mark.parametrize("rate, wanted", [(0.1, 500), (1e-6, 3.3e12), (1e4, 7e-3)])
@pytest.mark.parametrize("relation", [">=", ">"])
def test_least_repair_rate_that_meets_an_mtsf(sojourn, rate, wanted, relation):
    exact = wanted * rate**2 - 2 * rate
    row = optimum(sojourn, f"""set failure_rate = {rate}
        vary mu = {exact / 37} to {exact * 23} count 7
        require mtsf {relation} {wanted}; minimize mu""", use=standby_pair(sojourn))
    assert row["mu"] == near(exact, 1e-12)
    assert row["mtsf"] > wanted or (relation == ">=" and row["mtsf"] == wanted)


@pytest.mark.parametrize("wanted", [500, 1e6, 1e12])
def test_cheapest_pair_on_a_curved_constraint(sojourn, wanted):
    # With mu = wanted*rate^2 - 2*rate, the cost mu + k/rate is least where its slope is zero.
    rate = 3 / math.sqrt(wanted)
    k = (2 * wanted * rate - 2) * rate**2
    row = optimum(sojourn, f"""vary failure_rate = {rate / 50} to {rate * 20} count 8 log
        vary mu = 0.5 to 40 count 5; measure cost = mu + {k!r}/failure_rate
        require mtsf >= {wanted}; minimize cost""", use=standby_pair(sojourn))
    assert row["failure_rate"] == near(rate, 1e-8)
    assert row["mu"] == near(wanted * rate**2 - 2 * rate, 1e-8)
    assert row["mtsf"] >= wanted


@pytest.mark.parametrize("objective, tolerance", [
    ("minimize unavailability", 1e-8), ("maximize availability", 1e-5)])
def test_a_budget_with_nine_nines(sojourn, objective, tolerance):
    # Unavailability falls with mu/failure_rate, which is greatest when the budget is halved.
    row = optimum(sojourn, f"""vary failure_rate = 1e-5 to 1e-2 count 6 log
        vary mu = 0.1 to 5 count 6; require mu + 1e-4/failure_rate <= 4.2; {objective}""",
                  use=standby_pair(sojourn))
    assert row["unavailability"] < 1e-9
    assert row["mu"] == near(2.1, tolerance)
    assert row["failure_rate"] == near(1e-4 / 2.1, tolerance)


@pytest.mark.parametrize("body, where, tolerance", [
    ("vary x = 0.5 to 9 count 6; measure f = 1 + 1e-9*(x + 7/x)", [math.sqrt(7)], 1e-5),
    ("vary x = 0.5 to 9 count 6; measure f = 1e-200*(x + 7/x)", [math.sqrt(7)], 1e-9),
    ("vary x = 0.5 to 9 count 6; measure f = 1e200*(x + 7/x)", [math.sqrt(7)], 1e-9),
    ("vary x = 1e-12 to 1e12 count 5 log; measure f = x + 9e-16/x", [3e-8], 1e-9),
    ("vary x = 0 to 1e6 count 11; measure f = x + 9e-6/x", [3e-3], 1e-9),
    ("vary x = -5 to 5 step 1; measure f = exp(x) - x/3", [-math.log(3)], 1e-9),
    ("vary x = 1e6 to 1000001 count 4; measure f = (x - 1000000.4)^2", [1000000.4], 1e-13),
    ("vary x = 0 to 1 step 0.3; measure f = (x - 0.95)^2", [0.95], 1e-9),
    ("vary x = 0 to 5 step 1; measure f = (x - 2.345)^4", [2.345], 1e-5),
    ("vary x = 0 to 5 step 1; measure f = max(x - 2.345, 7*(2.345 - x))", [2.345], 1e-8),
    ("vary x = 0 to 5 step 1; measure f = if(x < 2.345, -x, 0)", [2.345], 1e-8),
    ("vary x = -2 to 2 count 4; vary y = -1 to 3 count 4;"
     "measure f = 100*(y - x^2)^2 + (1.1 - x)^2", [1.1, 1.21], 1e-7),
    ("vary x = 0.1 to 5 count 4; vary y = 0.1 to 5 count 4;"
     "measure f = 5000 + 1e-4*(x*y + 2/x + 4/y)", [1, 2], 1e-5),
    ("vary x = 0.1 to 5 count 4; vary y = 0.1 to 5 count 4;"
     "measure f = 1e6*(x + 2/x) + y + 3/y", [math.sqrt(2), math.sqrt(3)], 1e-6),
    ("vary x = 0 to 5 count 4; vary y = 0 to 5 count 4;"
     "measure f = 10*abs(x - 2*y) + (x + y - 3.3)^2", [2.2, 1.1], 1e-5),
    ("vary x = 0 to 2 count 4; vary y = 0 to 2 count 4; measure f = -3*x - 4*y;"
     "require x^2 + y^2 < 1", [0.6, 0.8], 1e-9),
    ("vary x = 0 to 2 count 4; vary y = 0 to 2 count 4; measure f = -3*x - 4*y;"
     "require not (x^2 + y^2 > 1) or x < -1", [0.6, 0.8], 1e-9),
    ("vary x = 0 to 2 count 4; vary y = 0 to 2 count 4; measure f = -3*x - 4*y;"
     "measure fits = x^2 + y^2 <= 1; require fits", [0.6, 0.8], 1e-5),
    ("vary x = 0 to 2 count 4; vary y = 0 to 2 count 4; measure f = -x - 7*y;"
     "measure fits = x^2 + y^2 <= 2; require fits", [0.2, 1.4], 1e-6),
    ("vary x = 0 to 2 count 4; vary y = 0 to 2 count 4; measure f = -x - 7*y;"
     "require x^2 + y^2 <= 2; require sqrt(x^2 + y^2) <= sqrt(2)", [0.2, 1.4], 1e-9),
    ("vary x = 0.01 to 10 count 5; vary y = 0.01 to 10 count 5;"
     "measure f = 1e6*log(x/y/9)^2 + x/6.3 + 6.3/x", [6.3, 0.7], 1e-7),
    ("vary x = 0 to 5 count 4; vary y = 0 to 5 count 4; measure f = -x - y;"
     "require 1e-9*(x + 2*y) <= 4.1e-9 and 1e9*(3*x + y) <= 5.8e9", [1.5, 1.3], 1e-9),
    ("vary x = 0 to 5 count 4; vary y = 0 to 5 count 4; vary z = 0 to 5 count 4;"
     "measure f = -x*y*z; require x + 2*y + 3*z <= 6.6; require y >= 0.1", [2.2, 1.1, 2.2 / 3],
     1e-9),
    # The grid has no feasible point.
    ("vary x = 0 to 10 step 1; measure f = x; require abs(x - 3.5) <= 0.001", [3.499], 1e-9),
    ("vary x = 0 to 10 step 1; measure f = x; require x >= 3.4; require x <= 3.41", [3.4], 1e-9),
    ("vary x = 0 to 10 step 1; measure f = x; measure fits = x > 3.4 and x < 3.45;"
     "require fits", [3.4], 1e-8),
    ("vary x = 0 to 9 step 3; vary y = 0 to 9 step 3; measure f = 3*x + 4*y;"
     "require (x - 4)^2 + (y - 5)^2 <= 1e-4", [3.994, 4.992], 1e-9),
    # It has some, but the best region lies between its points.
    ("vary x = 0 to 10 step 1; measure f = x; require (x - 2.4)^2 <= 0.01 or x >= 8", [2.3], 1e-9),
    # The best point of the grid is in the wrong valley.
    ("vary x = 0 to 10 step 0.5; measure f = -exp(-(x - 2)^2/4) - 3*exp(-25*(x - 9.25)^2)",
     [9.25], 1e-6),
    ("sample sobol 64; draw x ~ uniform(min = 0.1, max = 5);"
     "draw y ~ loguniform(min = 1e-3, max = 1e3); measure f = x*y + 2/x + 4/y", [1, 2], 1e-9),
])
def test_known_minima(sojourn, body, where, tolerance):
    row = optimum(sojourn, body + "; minimize f")
    assert [row[name] for name in "xyz"[:len(where)]] == near(where, tolerance)
    assert all(row["f"] <= best["f"] for best in sojourn.sql("SELECT f FROM s_best"))


def test_many_dimensions(sojourn):
    names = [f"p{i}" for i in range(12)]
    body = "".join(f"param {p} = 1; draw {p} ~ uniform(min = 0.1, max = 9);" for p in names)
    terms = " + ".join(f"{i + 1}/{p}" for i, p in enumerate(names))
    row = optimum(sojourn, f"{body} sample lhs 100; measure f = {terms}; minimize f;"
                           f"require {' + '.join(names)} <= 30")
    roots = [math.sqrt(i + 1) for i in range(12)]
    assert [row[p] for p in names] == near([30 * r / sum(roots) for r in roots], 1e-8)


def test_random_problems_with_a_linear_constraint(sojourn):
    # The least of a/x + b/y with c*x + y <= d has x and y in proportion to sqrt(a/c) and sqrt(b).
    draw = random.Random(1)
    cases = [[10**draw.uniform(-1.5, 1.5) for _ in range(3)] + [draw.uniform(1, 9)]
             for _ in range(200)]
    sojourn.write("cases.csv", "case,a,b,c,d\n" + "".join(
        f"c{i},{a!r},{b!r},{c!r},{d!r}\n" for i, (a, b, c, d) in enumerate(cases)))
    body = """param a = 1; param b = 1; param c = 1; param d = 1
        vary x = 1e-4 to 1e3 count 6 log; points "cases.csv"; vary y = 0.001 to 10 count 5
        measure f = a/x + b/y; require c*x + y <= d; minimize f; per case"""
    rows, _ = optima(sojourn, body, "--jobs", "3")
    assert [row["case"] for row in rows] == [f"c{i}" for i in range(len(cases))]
    for row, (a, b, c, d) in zip(rows, cases):
        scale = d / (math.sqrt(a * c) + math.sqrt(b))
        assert [row["x"], row["y"]] == near([scale * math.sqrt(a / c), scale * math.sqrt(b)], 1e-8)
        assert c * row["x"] + row["y"] <= d
    assert optima(sojourn, body, "--jobs", "1")[0] == rows


def test_failed_points_and_infinities_are_avoided(sojourn):
    rows, _ = optima(sojourn, "vary x = 0 to 5 step 1; measure f = sqrt(x - 1.5) + x; minimize f",
                     status=3)
    assert rows[0]["x"] == near(1.5, 1e-8)
    row = optimum(sojourn, "vary x = 0 to 5 step 1; measure f = if(x < 1.9, inf, (x - 2.2)^2);"
                           "minimize f")
    assert row["x"] == near(2.2, 1e-7)
    row = optimum(sojourn, "vary failure_rate = 0 to 1 count 5; maximize mtsf",
                  use=standby_pair(sojourn))
    assert (row["failure_rate"], row["mtsf"]) == (0, math.inf)


def test_an_optimum_on_the_grid_is_given_exactly(sojourn):
    assert optimum(sojourn, "vary x = 1 to 5 step 1; measure f = x + 9/x; minimize f")["x"] == 3
    assert optimum(sojourn, "vary x = 1 to 5 step 1; require x >= 2; minimize x")["x"] == 2


def test_lists_and_whole_numbers_are_enumerated(sojourn):
    # On the grid n = 2 is best, but n = 6 has the deeper valley, between the grid's points.
    row = optimum(sojourn, """vary n = 2 to 8 step 2; vary y = 1, 3, 4; vary x = 0 to 4 step 1
        measure f = (y - 2.6)^2 + if(n == 6, 40*(x - 1.5)^2 - 1, (x - 2)^2 + n); minimize f""")
    assert (row["n"], row["y"], row["x"]) == (6, 3, near(1.5, 1e-9))
    assert isinstance(row["n"], int)


def test_models_and_distributions_are_enumerated(sojourn):
    path = sojourn.root / "tests/reference/models/standby_pair.model"
    body = """param mu = 1; param price = 0; vary mu = 0.2 to 9 count 5
        vary repair ~ exponential(rate = mu), deterministic(value = 1/mu)
        measure cost = mu + price; require mtsf >= 500; minimize cost"""
    use = f'use "{path}" as dear with price = 1; use "{path}" as cheap'
    row = optimum(sojourn, body, use=use)
    # With a fixed repair time, mtsf = (2 - g)/(0.1*(1 - g)) where g = exp(-0.1/mu).
    fixed = -0.1 / math.log(48 / 49)
    assert fixed > 4.8
    assert (row["model"], row["repair"]) == ("cheap", "exponential(rate = mu)")
    rows, _ = optima(sojourn, body + "; per model, repair", use=use)
    assert [(r["model"], r["mu"]) for r in rows] == [
        (model, near(mu, 1e-9)) for mu in (4.8, fixed) for model in ("dear", "cheap")]


@pytest.mark.parametrize("per", ["y", "twice"])
def test_a_range_named_by_per_is_a_scenario(sojourn, per):
    rows, _ = optima(sojourn, f"""param twice = 2*y; vary x = 0.1 to 9 count 4
        vary y = 1 to 5 step 1; measure f = x + y/x; minimize f; per {per}""")
    assert [(r["y"], r["x"]) for r in rows] == [(y, near(y**0.5, 1e-9)) for y in range(1, 6)]


def test_an_unbounded_draw_keeps_its_sampled_values(sojourn):
    rows, text = optima(sojourn, """sample sobol 64; draw x ~ uniform(min = 0, max = 5)
        draw y ~ normal(mean = 0, sd = 1); measure f = (x - 2.2)^2 + (y - 0.3)^2; minimize f""")
    drawn = [row["y"] for row in sojourn.sql("SELECT y FROM s")]
    assert rows[0]["y"] == min(drawn, key=lambda y: abs(y - 0.3))
    assert rows[0]["x"] == near(2.2, 1e-7)
    assert "'y'" in text and "sampled values" in text


def test_too_many_combinations_are_refined_where_best(sojourn):
    rows, text = optima(sojourn, """vary n = 1 to 20000 step 1; vary x = 0 to 4 step 1
        measure f = (n - 12345)^2 + (x - 1.5)^2; minimize f; keep best 1""")
    assert (rows[0]["n"], rows[0]["x"]) == (12345, near(1.5, 1e-9))
    assert "more than 4096 combinations" in text


def test_uncertain_inputs_are_averaged(sojourn):
    body = """sample sobol 1500; uncertain y ~ lognormal(mean = 4, sd = 3)
        vary x = 0.5 to 9 count 4; measure f = x + y/x; measure load = y/x; minimize f"""
    row = optimum(sojourn, body)
    mean = sojourn.sql("SELECT y FROM s_best")[0]["y"]
    assert (row["y"], row["x"]) == (mean, near(math.sqrt(mean), 1e-9))
    row = optimum(sojourn, body + "; require load <= 1")
    assert row["x"] == near(mean, 1e-9) and row["load"] <= 1
    row = optimum(sojourn, body.replace("0.5 to", "3 to"))
    assert row == sojourn.sql("SELECT * FROM s_best")[0]


def test_a_share_of_the_draws_can_be_required(sojourn):
    row = optimum(sojourn, """sample sobol 256; uncertain y ~ lognormal(mean = 4, sd = 3)
        vary x = 1 to 9 count 4; measure meets = x >= y; require meets >= 0.75; minimize x""")
    drawn = sorted(draw["y"] for draw in sojourn.sql("SELECT y FROM s WHERE x = 1"))
    assert row["x"] in (near(drawn[191], 1e-8), near(drawn[192], 1e-8))
    assert row["meets"] >= 0.75


def test_keep_makes_no_difference(sojourn):
    body = "vary y = 1, 2; vary x = 0.1 to 9 count 9; measure f = x + y/x; minimize f; per y;" \
           "require x >= 1.2; keep "
    results = [optima(sojourn, body + keep)[0] for keep in ("all", "feasible", "pareto", "best 1")]
    assert all(rows == results[0] for rows in results)
    assert [row["x"] for row in results[0]] == near([1.2, math.sqrt(2)], 1e-9)


def test_a_large_grid_is_the_same_on_any_threads(sojourn):
    body = """vary x = 0.1 to 9 count 700; vary y = 0.1 to 9 count 300; keep best 1
        measure f = x*y + 2/x + 4/y; require x + y >= 3; minimize f"""
    rows, _ = optima(sojourn, body, "--jobs", "1")
    assert [rows[0]["x"], rows[0]["y"]] == near([1, 2], 1e-6)
    assert optima(sojourn, body, "--jobs", "4")[0] == rows


def test_bounds_and_binding_requirements_are_named(sojourn):
    rows, text = optima(sojourn, """vary x = 0.3 to 7 count 4 log; vary y = 1 to 9 step 2
        vary z = 1 to 2 count 2; measure f = x + y - z; require y >= 2.5; require x < 100
        minimize f""")
    assert (rows[0]["x"], rows[0]["z"]) == (0.3, 2)
    assert "x is on its lower bound, 0.3" in text and "z is on its upper bound, 2" in text
    assert "y >= 2.5 holds" in text and "y is on" not in text and "x < 100" not in text


def test_an_end_that_the_parameter_excludes_is_approached(sojourn):
    rows, text = optima(sojourn, "param p = 1 in (0, 1]; sample sobol 16;"
                                 "draw p ~ uniform(min = 0, max = 1); minimize p")
    assert 0 < rows[0]["p"] < 1e-11 and "lower bound" in text


def test_nothing_feasible_names_the_closest(sojourn):
    rows, text = optima(sojourn, """vary failure_rate = 0.1, 0.01; vary mu = 1 to 8 step 1
        require mu >= 2; require mtsf >= 1000; minimize mu; per failure_rate""",
                        use=standby_pair(sojourn))
    assert [(row["failure_rate"], row["mu"]) for row in rows] == [(0.01, 2)]
    assert ("No design is feasible for failure_rate = 0.1. The closest design (mu = 8) misses "
            "mtsf >= 1000, with mtsf = 820.") in text


def test_formats_put_only_the_view_on_standard_output(sojourn):
    study = write_study(sojourn, "vary x = 1 to 5 step 1; maximize x")
    done = sojourn("optimize", study, "--format", "json")
    assert json.loads(done.stdout) == sojourn.sql("SELECT * FROM s_optimum")
    assert "upper bound" in done.stderr
    assert [row["x"] for row in sojourn.csv("optimize", study)] == ["5"]
    assert sojourn("optimize", study, "--quiet").stdout == ""


def test_a_study_with_no_axes_or_no_objective(sojourn):
    assert optimum(sojourn, "maximize availability")["availability"] == 0.5
    done = sojourn("optimize", write_study(sojourn, "vary x = 1, 2"), "--db", "new.db", status=2)
    assert "no objective" in done.stderr and not (sojourn.folder / "new.db").exists()


@pytest.mark.parametrize("body, where", [
    ("measure f = 1/x + 4/y; require x + y == 5", [5 / 3, 10 / 3]),
    ("measure f = 1/x + 4/y; require 5.3 == x + y", [5.3 / 3, 10.6 / 3]),  # off the grid
    ("measure f = x + 2*y; require x + y == 5 and 2*x + 2*y == 10", [4.5, 0.5]),
    ("measure f = 1/x + 4/y; require x + y == 5; require x >= 2.2", [2.2, 2.8]),
    ("measure f = -3*x - 4*y; let r = x^2 + y^2; require r == 9", [1.8, 2.4]),
    ("measure f = x + 4*y; require 1e-12*x*y == 3e-12", [12**0.5, 0.75**0.5]),
    ("measure f = x; require x + y == 5 and x - y == 0.5", [2.75, 2.25]),
    ("vary n = 1 to 3 step 1; measure f = n + 1/x + 4/y; require n == 2 and x + y == 3*n", [2, 4]),
    ("vary z = 0.5 to 4.5 count 3; measure f = -x*y*z; require x + 2*y + 3*z == 6.6",
     [2.2, 1.1, 2.2 / 3]),
])
def test_equalities(sojourn, body, where):
    row = optimum(sojourn, f"vary x = 0.5 to 4.5 step 1; vary y = 0.5 to 4.5 step 1; {body};"
                           "minimize f")
    assert [row[name] for name in "xyz"[:len(where)]] == near(where, 1e-8)


def test_random_problems_with_an_equality_of_a_measure(sojourn):
    # As for the curved constraint above, but each mtsf must be met to the last bit.
    draw = random.Random(2)
    cases = [10**draw.uniform(3, 7) for _ in range(40)]
    rows, _ = optima(sojourn, f"""param wanted = 1; vary wanted = {', '.join(map(repr, cases))}
        vary failure_rate = 1e-4 to 1 count 8 log; vary mu = 0.5 to 40 count 5
        let rate = 3/sqrt(wanted); measure cost = mu + (2*wanted*rate - 2)*rate^2/failure_rate
        require mtsf == wanted; minimize cost; per wanted""", use=standby_pair(sojourn))
    assert [row["mtsf"] for row in rows] == cases
    assert [row["failure_rate"] for row in rows] == near([3 / w**0.5 for w in cases], 1e-7)


def test_an_equality_that_no_double_meets(sojourn):
    rows, text = optima(sojourn, "vary x = 1 to 2 count 3; require x*x == 2; minimize x")
    assert not rows and "(x = 1.41421)" in text and "to the last bit" in text


@pytest.mark.parametrize("valley", [
    "40*(x - 1.5)^2 - 1", "30*abs(x - 1.45) - 1", "9 - 10*exp(-30*(x - 1.5)^2)",
    "if(x > 1.4 and x < 1.6, (x - 1.5)^2 - 1, 9 + abs(x - 1.5))"])
def test_a_choice_that_is_behind_on_the_grid_can_win(sojourn, valley):
    row = optimum(sojourn, f"""vary n = 1 to 9 step 1; vary x = 0 to 4 step 1
        measure f = if(n == 6, {valley}, (x - 2.2)^2 + n); minimize f""")
    assert (row["n"], row["f"]) == (6, near(-1, 1e-7))
