"""Opens the report in headless Chromium."""
import html
import json
import os
import re
import shutil
import subprocess

import pytest

# Runs in a page that holds the report in a frame, since the report allows no script of its own.
INSPECTOR = """<iframe src="report.html" width="%d" height="800"></iframe><pre></pre><script>
onload = () => {
    const page = frames[0].document, box = element => element.getBoundingClientRect();
    const pictures = [...page.querySelectorAll("figure > svg")];
    const outside = (a, b) => a.left < b.left - 1 || a.right > b.right + 1 ||
                              a.top < b.top - 1 || a.bottom > b.bottom + 1;
    const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
                              Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    const texts = picture => [...picture.querySelectorAll("text")];
    document.querySelector("pre").textContent = JSON.stringify({
        title: page.title,
        headings: [...page.querySelectorAll("h2")].map(heading => heading.textContent),
        sizes: pictures.map(picture => Math.min(box(picture).width, box(picture).height)),
        requests: frames[0].performance.getEntriesByType("resource").length,
        overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
        cut: pictures.flatMap(picture => texts(picture)
            .filter(text => outside(box(text), box(picture))).map(text => text.textContent)),
        overlapping: [...page.querySelectorAll(".plot > svg")].map(texts).flatMap(all => all
            .filter(a => all.some(b => a != b && overlap(box(a), box(b))))
            .map(text => text.textContent))});
};
</script>"""


def chromium(folder, page, *options):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "Chromium is not installed"
    return subprocess.run(
        [program, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder / 'profile'}",
         *(["--no-sandbox"] if os.geteuid() == 0 else []), *options, (folder / page).as_uri()],
        check=True, capture_output=True, encoding="utf-8", timeout=180, cwd=folder).stdout


def write_report(sojourn, study):
    sojourn("run", sojourn.root / f"studies/{study}.study")
    sojourn("report", study, "-o", "report.html")


@pytest.mark.parametrize("study, width", [("which_design", 1280), ("repair_distribution", 1280),
                                          ("uncertain_failures", 420)])
def test_the_report_lays_out_with_nothing_cut_off_or_fetched(sojourn, study, width):
    write_report(sojourn, study)
    sojourn.write("inspector.html", INSPECTOR % width)
    dom = chromium(sojourn.folder, "inspector.html", "--allow-file-access-from-files", "--dump-dom")
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom)[1]))
    assert seen["title"] == sojourn.sql("SELECT title FROM sojourn_revision")[0]["title"]
    assert seen["headings"][0].startswith("Recommended design")
    assert len(seen["sizes"]) >= 4 and min(seen["sizes"]) > 100
    assert (seen["requests"], seen["overflow"], seen["cut"], seen["overlapping"]) == (0, 0, [], [])


def test_the_report_prints(sojourn):
    write_report(sojourn, "two_parallel")
    chromium(sojourn.folder, "report.html", "--print-to-pdf=report.pdf")
    pages = re.findall(rb"/Type\s*/Page\b", (sojourn.folder / "report.pdf").read_bytes())
    assert 3 <= len(pages) <= 8
