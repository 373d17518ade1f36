"""The tornado chart of `sensitivity MODEL`, and the way to a study's."""
import pytest
from formulas import PLAIN, write_study
from pictures import HOSTILE, svg_texts

MODEL = PLAIN.replace("model plain", f'model plain "{HOSTILE}"') + "    measure f = x^3/y^0.5/z^4\n"


def test_bars_are_the_elasticities_largest_first(sojourn):
    rows = sojourn.csv("sensitivity", sojourn.write("m.model", MODEL), "x=2", "-o", "t.svg")
    assert {row["measure"] for row in rows} == {"mtsf", "availability", "unavailability", "f"}
    texts = svg_texts((sojourn.folder / "t.svg").read_bytes())
    assert [text for text in texts if " = " in text] == ["z = 1", "x = 2", "y = 1"]
    assert {"-4", "3", "-0.5"} <= set(texts) and "where f is 8." in " ".join(texts)
    assert not (sojourn.folder / "canary").exists()


def test_a_loss_is_explained(sojourn):
    done = sojourn("sensitivity", sojourn.write("m.model", MODEL), "x=-2", "-o", "t.svg")
    assert done.stderr.count("f is negative") == 1
    assert "below zero" in " ".join(svg_texts((sojourn.folder / "t.svg").read_bytes()))


def test_one_measure(sojourn):
    model = sojourn.write("m.model", MODEL)
    rows = sojourn.csv("sensitivity", model, "--measure", "mtsf", "-o", "t.svg")
    assert [row["measure"] for row in rows] == ["mtsf"] * 4
    assert "change in mtsf" in (sojourn.folder / "t.svg").read_text()


@pytest.mark.parametrize("arguments, said", [
    (["m.model", "--measure", "mtfs", "-o", "t.svg"], "'mtsf'"),
    (["m.model", "-o", "t.gif"], ".svg"),
    (["m.model", "x=0", "-o", "t.svg"], "no elasticity"),
    (["s.study", "-o", "t.svg"], "plot NAME_sensitivity")])
def test_refusals(sojourn, arguments, said):
    sojourn.write("m.model", MODEL)
    write_study(sojourn, "sample sobol 8; draw x ~ uniform(min = 0, max = 1)")
    assert said in sojourn("sensitivity", *arguments, status=2).stderr
    assert not list(sojourn.folder.glob("t.*"))


@pytest.mark.parametrize("view, said", [("s_sensitivity", "--kind tornado"),
                                        ("s_pareto", "no view 's_pareto'")])
def test_a_view_that_the_study_lacks(sojourn, view, said):
    sojourn("run", write_study(sojourn, "vary x = 1, 2; measure f = x"))
    assert said in sojourn("plot", view, "-o", "t.svg", status=2).stderr
