"""What a study may say, and what it may not."""
import math
import resource
from decimal import Decimal, getcontext

import pytest
from brute_force import TOY

HEAD = 'study s\nuse "toy.model"\n'


@pytest.fixture(autouse=True)
def toy(sojourn):
    sojourn.write("toy.model", TOY)


def column(sojourn, name):
    return [row["v"] for row in sojourn.sql(f'SELECT "{name}" AS v FROM s ORDER BY point')]


@pytest.mark.parametrize("axis, values", [
    ("0 to 1 step 1/15", [i / 15 for i in range(16)]),
    ("0 to 0.9 step 3*0.1", [0, 0.3, 0.6, 0.9]),
    ("1 to -1 step -1/3", [i / 3 for i in range(3, -4, -1)]),
    ("0 to 1 - 0.9 step 0.05", [0, 0.05, 0.1]),
    ("0 to 1 step 2/7", [0, 2 / 7, 4 / 7, 6 / 7])])
def test_rounding_in_a_computed_step_does_not_lose_the_end(sojourn, axis, values):
    sojourn.study(HEAD + f"vary x = {axis}")
    assert column(sojourn, "x") == pytest.approx(values, rel=1e-14, abs=0)


@pytest.mark.parametrize("start, end, step", [
    ("0", "1", "0.1"), ("0.1", "0.75", "0.05"), ("-0.3", "0.31", "0.1"), ("1", "0", "-0.07"),
    ("1e-30", "9e-30", "1e-30"), ("1e25", "2e25", "1.1e24"), ("5", "5", "1"),
    ("0.12345678901234566", "0.2", "0.01")])
def test_steps_are_decimal(sojourn, start, end, step):
    sojourn.study(HEAD + f"vary x = {start} to {end} step {step}")
    count = int((Decimal(end) - Decimal(start)) / Decimal(step)) + 1
    assert column(sojourn, "x") == [float(Decimal(start) + i * Decimal(step)) for i in range(count)]


@pytest.mark.parametrize("start, end, count, log", [
    ("0", "1", 11, ""), ("-0.3", "0.1", 5, ""), ("0.5", "8", 43, ""), ("9", "1e-40", 7, ""),
    ("0.5", "8", 41, "log"), ("1e-9", "1e3", 13, "log"), ("1e200", "1e-200", 9, "log")])
def test_counts_have_15_digits(sojourn, start, end, count, log):
    sojourn.study(HEAD + f"vary x = {start} to {end} count {count} {log}")
    getcontext().prec = 80
    a, b = Decimal(start), Decimal(end)
    shares = [Decimal(i) / (count - 1) for i in range(count)]
    exact = [a * (b / a) ** s if log else a + (b - a) * s for s in shares]
    assert column(sojourn, "x") == [float(f"{value:.14e}") for value in exact]


def test_a_long_axis_has_the_same_values_as_a_short_one(sojourn):
    sojourn.study(HEAD + "vary x = 0 to 3 step 0.00001\nrequire x >= 2.9999\nkeep feasible")
    assert column(sojourn, "x") == [float(Decimal(i) / 100000) for i in range(299990, 300001)]


def test_points_run_over_the_axes_with_the_last_fastest(sojourn):
    sojourn.write("p.csv", "Site name,id,y\nnorth,007,5\nsouth,8,\n")
    done = sojourn.study(HEAD + """
        let top = 3
        vary n = 1 to top step 1
        points "p.csv"
        vary repair ~ exponential(mean = n), deterministic(value = 2*n)
        vary x = 10, 20
        set fail = 1/x
    """)
    assert "Site name" in done.stderr and "empty" in done.stderr
    rows = sojourn.sql("SELECT * FROM s")
    expected = [(n, *site, clock, x, pytest.approx(x / (x + factor * n), rel=1e-14))
                for n in (1, 2, 3) for site in (("north", "007", 5), ("south", "8", 1))
                for clock, factor in (("exponential(mean = n)", 1),
                                      ("deterministic(value = 2*n)", 2)) for x in (10, 20)]
    names = "n", "Site name", "id", "y", "repair", "x", "availability"
    assert [tuple(row[name] for name in names) for row in rows] == expected
    assert [row["point"] for row in rows] == list(range(1, 25))


def test_a_csv_too_large_for_memory_keeps_its_rows_and_text(sojourn):
    count = 90000
    sojourn.write("p.csv", "x,y,label\n" + "".join(
        f"{i},{i % 7},the row numbered {i} of many\n" for i in range(count)))
    sojourn.study(HEAD + 'points "p.csv"\nvary n = 1, 2\nrequire y == 3 and n == 2\nkeep feasible')
    assert sojourn.sql("SELECT point, sum, label FROM s") == [
        {"point": 2 * i + 2, "sum": i + 5, "label": f"the row numbered {i} of many"}
        for i in range(3, count, 7)]


@pytest.mark.parametrize("text, place, message", [
    ("vary fial = 1, 2", "3:6", "did you mean 'fail'"),
    ("set mnd = 1", "3:5", "did you mean 'mend'"),
    ("set repair = 1", "3:5", "is a clock"),
    ("vary x ~ exponential(rate = 1)", "3:6", "is a parameter"),
    ("vary sum = 1, 2", "3:6", "is a measure"),
    ("vary x = 1\nvary x = 2", "4:6", "varied twice"),
    ("set x = 1\nset x = 2", "4:5", "set twice"),
    ("set x = 1\nvary x = 2", "4:6", "both set and varied"),
    ("set fail = -1", "3:12", "fail"),
    ("vary fail = 1, -2", "3:16", "fail"),
    ("vary mend = 0 to 1 step 0.5", "3:13", "mend"),
    ("vary n = 1 to 200 step 1", "3:15", "200"),
    ("vary n = 1 to 2 count 3", "3:23", "whole"),
    ("vary x = 0 to 1 step 0", "3:22", "zero"),
    ("vary x = 1 to 0 step 1", "3:22", "negative"),
    ("vary x = 0 to inf step 1", "3:15", "finite"),
    ("vary x = 0 to 1 count 1", "3:23", "from 2"),
    ("vary x = 0 to 1 count 5 log", "3:10", "positive"),
    ("vary x = 0/0", "3:10", ""),
    ("vary x = y", "3:10", "y"),
    ("vary repair ~ uniform(min = 0, max = 1), uniform(min = 0, max = 1)", "3:42", "twice"),
    ('use "toy.model"', "3:5", "'as'"),
    ('use "toy.model" as b with z = 1', "3:27", "z"),
    ('use "absent.model"', "3:5", "absent.model"),
    ('points "absent.csv"', "3:8", "absent.csv"),
    ("param x = 1", "3:7", "x"),
    ("param X = 1", "3:7", "column"),
    ("measure Point = 1", "3:9", "column"),
    ("use two_parallel\nmeasure net = profit", "4:15", "profit"),
    ("use two_parallel\nmaximize profit", "4:10", "toy has no 'profit'"),
    ("maximize availabilty", "3:10", "did you mean 'availability'"),
    ("maximize x\nminimize x", "4:10", "already"),
    ("maximize x\nper mtsf", "4:5", "measure"),
    ("maximize x\nper modle", "4:5", "did you mean 'model'"),
    ("keep best 3", "3:1", "needs an objective"),
    ("keep pareto", "3:1", "needs an objective"),
    ("sample sobol 8", "3:1", "nothing to sample"),
    ("draw x ~ uniform(min = 0, max = 1)", "3:6", "needs a sample"),
    ("sample lhs 0.5\ndraw x ~ uniform(min = 0, max = 1)", "3:12", "whole"),
    ("sample sobol 2e9\ndraw x ~ uniform(min = 0, max = 1)", "3:1", "2^30"),
    ("sample lhs 8\ndraw x ~ normal(mean = 0, sd = 1)\nuncertain y ~ normal(mean = 0, sd = 1)",
     "5:11", "not both"),
    ("sample lhs 8\nuncertain y ~ normal(mean = 0, sd = 1)\nkeep feasible", "5:1", "keep all"),
    ("sample lhs 8\nuncertain y ~ normal(mean = 0, sd = 1)\nper y", "5:5", "uncertain"),
])
def test_a_fault_is_placed_and_changes_nothing(sojourn, text, place, message):
    sojourn.write("good.study", 'study good\nuse "toy.model"')
    sojourn.write("s.study", HEAD + text)
    stderr = sojourn("run", "good.study", "s.study", status=2).stderr
    assert f"s.study:{place}: " in stderr and message in stderr.splitlines()[0]
    assert not list(sojourn.folder.glob("sojourn.db*"))


@pytest.mark.parametrize("content, message", [
    ("x,n\n1,2\n1,2.5\n", "p.csv:3"), ("x,fial\n1,2\n", "fail"), ("y\n1\n", "both")])
def test_faults_in_points(sojourn, content, message):
    sojourn.write("p.csv", content)
    assert message in sojourn.study(HEAD + 'points "p.csv"\nvary y = 1', status=2).stderr


def test_a_shape_that_the_study_reaches_is_checked_first(sojourn):
    sojourn.write("r.model", """
        model r
        param n = 2 in 1..9
        var failed = 0 in 0..3
        label up = failed < n
        when up rate 1 do failed = failed + 1
        when failed > 0 rate 1 do failed = failed - 1
    """)
    stderr = sojourn.study('study s\nuse "r.model"\nvary n = 1, 4, 2', status=2).stderr
    assert "r.model:5" in stderr and "n = 4" in stderr
    assert not (sojourn.folder / "sojourn.db").exists()


@pytest.mark.parametrize("text, message", [
    ("param idle = 1\nvary idle = 1, 2", "varying 'idle' affects nothing"),
    ("vary x = 1, 2, 1", "more than once"),
    ("per x", "'per' does nothing"),
    ("sample lhs 2\ndraw mend ~ normal(mean = 4, sd = 1)", "may fall below its range")])
def test_warnings(sojourn, text, message):
    assert message in sojourn.study(HEAD + text).stderr


def test_paths_are_relative_to_the_study(sojourn):
    sojourn.write("deep/m.model", TOY)
    sojourn.write("deep/p.csv", "x\n41\n")
    sojourn.study('study s\nuse "m.model"\npoints "p.csv"', name="deep/s.study")
    assert column(sojourn, "sum") == [43]


def under_a_cap():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


def numbered(line, count):
    return "".join(line.format(i) + "\n" for i in range(count))


@pytest.mark.parametrize("text, message", [
    ("vary x = 0 to 1 step 1e-300", "10^15"),
    ("vary x = 0 to 1 count 1e18", "10^15"),
    ("vary x = 0 to 1 count 1e10\nvary y = 0 to 1 count 1e10", "10^15"),
    (numbered("param p{0} = 1\nvary p{0} = 1, 2", 70), "10^15"),
    (numbered("param p{0} = 1\nvary p{0} = 1", 300), "200 axes"),
    (numbered("measure m{0} = 1", 3000), "1000"),
    (numbered('use "toy.model" as m{0}', 300), "200 models"),
    ("vary repair ~ " + ",\n".join(f"deterministic(value = {i})" for i in range(20000)), "10000"),
    ("sample sobol 8\n" + numbered("param p{0} = 1\ndraw p{0} ~ normal(mean = 0, sd = 1)", 41),
     "40 dimensions"),
], ids=lambda value: value[:20])
def test_limits_are_refused_quickly(sojourn, text, message):
    cap = None if sojourn.sanitized else under_a_cap
    assert message in sojourn.study(HEAD + text, status=2, preexec_fn=cap).stderr.replace(",", "")


def test_the_widest_study_runs(sojourn):
    for name in "ab":
        sojourn.write(f"{name}.model", TOY + numbered(f"measure {name}{{0}} = x + {{0}}", 740))
    text = 'study s\nuse "a.model" as a\nuse "b.model" as b\nvary x = 1 to 40 step 1\nmaximize x\n'
    sojourn.study(text)
    assert sojourn.sql("SELECT a739, b739 FROM s_best") == [{"a739": 779, "b739": None}]
    done = sojourn.study(text + numbered("measure c{0} = 1", 20), status=2)
    assert "1500 columns" in done.stderr


@pytest.mark.parametrize("header", ["Site name", "Site-Name (short)"])
def test_per_finds_a_carried_column_as_headers_find_parameters(sojourn, header):
    sojourn.write("p.csv", f"{header},x\neast,1\nwest,2\neast,3\n")
    sojourn.study(HEAD + 'points "p.csv"\nmaximize sum\nper site_name')
    assert [(row[header], row["x"]) for row in sojourn.sql("SELECT * FROM s_best")] == [
        ("west", 2), ("east", 3)]


def test_a_column_named_like_a_let_or_a_clock_draws_a_warning(sojourn):
    sojourn.write("p.csv", "x,Price,repair (h)\n1,2,3\n")
    text = sojourn.study(HEAD + 'let price = 5\nmeasure cost = price\npoints "p.csv"').stderr
    assert "'Price' does not set the 'let' 'price'" in text
    assert "'repair (h)' does not set the clock 'repair'" in text


OTHER = """
    model other
    param k = 1 in [0, 50]
    param j = 1
    state on up
    state off down
    on -> off rate 1
    off -> on rate 1
"""
BOTH = HEAD + 'use "other.model"\n'


@pytest.mark.parametrize("lines", [
    "vary k = 1, 4\nset fail = k/10",
    "vary j = 0.5, 2\nset k = 2*j\nset fail = k/10",
    "vary k = 1, 4\nset repair ~ weibull(shape = 2, mean = k)"])
def test_a_setting_may_use_a_parameter_of_another_model(sojourn, lines):
    sojourn.write("other.model", OTHER)
    assert "affects nothing" not in sojourn.study(BOTH + lines).stderr
    rows = sojourn.sql("SELECT availability FROM s WHERE model = 'toy' ORDER BY point")
    assert [row["availability"] for row in rows] == pytest.approx([1 / 1.1, 1 / 1.4], rel=1e-12)
    sojourn("report", "s", "-o", "s.html")


@pytest.mark.parametrize("lines, message", [
    ("vary k = 1, 4\nmeasure m = k", "'k' is a parameter of another model"),
    ("vary k = 1, 4\nlet m = k", "'k' is a parameter of another model"),
    ("set fail = k/10", "unknown name 'k'"),
    ("set k = fail\nset fail = k", "makes a cycle")])
def test_nothing_else_may_use_a_parameter_of_another_model(sojourn, lines, message):
    sojourn.write("other.model", OTHER)
    assert message in sojourn.study(BOTH + lines, status=2).stderr


def test_a_borrowed_parameter_is_optimized(sojourn):
    sojourn.write("other.model", OTHER)
    sojourn("optimize", sojourn.write("s.study", BOTH + """
        vary k = 1 to 40 count 5
        set fail = 0.1 + (k - 17)^2/1000
        maximize availability"""))
    assert sojourn.sql("SELECT model, k FROM s_optimum") == [
        {"model": "toy", "k": pytest.approx(17, rel=1e-6)}]


def test_a_function_in_a_requirement_becomes_a_column(sojourn):
    sojourn.study(HEAD + """
        vary fail = 0.01 to 0.21 step 0.1
        require throughout(up,   # no failure at all
                           late) >= 0.8 and average(broken) < 1
        require (average(broken)) >= 0
        measure late = 2
        maximize fail""")
    assert list(sojourn.sql("SELECT * FROM s")[0])[-5:] == [
        "late", "throughout(up, late)", "average(broken)", "feasible", "error"]
    assert column(sojourn, "throughout(up, late)") == pytest.approx(
        [math.exp(-2 * fail) for fail in (0.01, 0.11, 0.21)], rel=1e-9)
    assert column(sojourn, "feasible") == [1, 1, 0]
    sojourn("optimize", "test.study")
    assert sojourn.sql("SELECT fail FROM s_optimum") == [
        {"fail": pytest.approx(-math.log(0.8) / 2, rel=1e-8)}]
    sojourn("report", "s", "-o", "s.html")


def test_a_function_in_a_requirement_is_judged_by_its_mean(sojourn):
    sojourn.write("p.csv", "y\n1.4\n1.6\n")
    sojourn.study(HEAD + """
        points "p.csv"
        uncertain x ~ uniform(min = 1, max = 2)
        sample sobol 64
        require average(x) > y
        maximize y""")
    assert sojourn.sql("SELECT y FROM s_best") == [{"y": 1.4}]


@pytest.mark.parametrize("lines, message", [
    ("require average(brokn) < 1", "3:17: unknown name 'brokn'"),
    ("require average(average(up)) < 1", "not inside another such function"),
    ("let a = average(up)\nrequire a > 0", "make that `let` a `measure`")])
def test_a_bad_function_in_a_requirement_is_refused(sojourn, lines, message):
    assert message in sojourn.study(HEAD + lines, status=2).stderr


@pytest.mark.parametrize("mark, value", [("point", 1250), ("comma", 1.25)])
def test_the_decimal_option_settles_drawn_observations(sojourn, mark, value):
    sojourn.write("seen.csv", "id;hours\n1;1,250\n")
    text = HEAD + 'draw x ~ empirical(file = "seen.csv", column = "hours")\nsample random 2'
    sojourn.study(text, "--decimal", mark)
    assert column(sojourn, "x") == [value, value]
