"""LibreOffice reads back what export writes."""
import math
import subprocess
import xml.etree.ElementTree as xml

import pytest

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
DRAW = "{urn:oasis:names:tc:opendocument:xmlns:drawing:1.0}"
LABELS = ["=1+1", "@SUM(A1)", "Zürich; λ", "<r>&</r>", "_x0041_"]


@pytest.fixture
def crew(sojourn):
    rates = [0.1, 1.3e-6, 3e-12, 0, 2500]
    sojourn.write("sites.csv", "site,fail\n" + "".join(
        f'"{label}",{rate}\n' for label, rate in zip(LABELS, rates)))
    sojourn.write("unit.model", """
        model unit
        param fail = 0.1
        param mend = 1
        state working up
        state broken down
        working -> broken rate fail
        broken -> working rate mend
    """)
    sojourn.study("""
        study crew
        use "unit.model"
        vary mend = 1, 2, 4
        points "sites.csv"
        measure net = 100*availability - 7*mend
        maximize net
        minimize unavailability
        per fail
    """)
    return sojourn


def open_in_office(sojourn, name, *options):
    subprocess.run(["soffice", f"-env:UserInstallation={(sojourn.folder / 'office').as_uri()}",
                    "--headless", *options, "--convert-to", "fods", name],
                   cwd=sojourn.folder, check=True, timeout=300, capture_output=True)
    root = xml.parse((sojourn.folder / name).with_suffix(".fods"))
    sheets = root.find(f"{OFFICE}body/{OFFICE}spreadsheet").findall(TABLE + "table")
    return {sheet.get(TABLE + "name"): sheet for sheet in sheets}


def shown(cell):
    return "".join(part for line in cell.findall(TEXT + "p") for part in line.itertext())


def records(sheet):
    rows = [[cell for cell in row
             for _ in range(min(int(cell.get(TABLE + "number-columns-repeated", 1)), 50))]
            for row in sheet.iter(TABLE + "table-row")]
    return [{shown(name): cell for name, cell in zip(rows[0], row)}
            for row in rows[1:] if shown(row[0])]


def assert_same(sheet, stored, guard=""):
    rows = records(sheet)
    assert len(rows) == len(stored) > 0
    for row, wanted in zip(rows, stored):
        for name, value in wanted.items():
            cell = row[name]
            assert cell.get(TABLE + "formula") is None
            if isinstance(value, str):
                assert shown(cell) == (guard if value[0] in "=@" else "") + value
            elif value is None or value == math.inf:
                assert shown(cell) == ("inf" if value else "")
            else:  # LibreOffice saves 15 digits, and at most 20 decimals
                assert cell.get(OFFICE + "value-type") == "float"
                assert math.isclose(float(cell.get(OFFICE + "value")), value, rel_tol=1e-14,
                                    abs_tol=1e-20)


def test_workbook(crew):
    crew("export", "crew", "-o", "out.xlsx")
    sheets = open_in_office(crew, "out.xlsx")
    for name, view in ("Results", "crew"), ("Best", "crew_best"), ("Frontier", "crew_pareto"):
        assert_same(sheets[name], crew.sql(f"SELECT * FROM {view}"))
    results = records(sheets["Results"])
    assert shown(results[1]["availability"]) == "0.9999987"
    assert shown(results[2]["unavailability"]) == "3E-12"
    assert sheets["Chart"].find(f".//{DRAW}object") is not None


# The filter's options are the separator, the quote, UTF-8, the first line and the language.
@pytest.mark.parametrize("flags, filter_options", [
    ([], "44,34,76,1,,1033"), (["--excel", "--decimal-comma"], "59,34,76,1,,1031")])
def test_csv(crew, flags, filter_options):
    crew("export", "crew", "-o", "out.csv", *flags)
    sheets = open_in_office(crew, "out.csv", f"--infilter=CSV:{filter_options}")
    assert_same(sheets["out"], crew.sql("SELECT * FROM crew"), guard="'")
