"""The bash completion reads the program's help, so these tests tie the two together."""
import re
import subprocess

import pytest

SCRIPT = """
    source "$0"
    COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
    _sojourn "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    printf '%s\\n' "${COMPREPLY[@]}"
"""


def complete(sojourn, *words):
    done = subprocess.run(["bash", "-c", SCRIPT, sojourn.root / "tools/package/completion.bash",
                           sojourn.program, *words], cwd=sojourn.folder, capture_output=True,
                          text=True, check=True)
    assert not done.stderr
    return set(done.stdout.splitlines()) - {""}


def test_every_command_and_option(sojourn):
    commands = set(re.findall(r"X\((\w+)\)  ", (sojourn.root / "src/cli/commands.c").read_text()))
    assert complete(sojourn, "") == commands | {"--help", "--version"}
    for command in commands:
        options = sojourn(command, "--help").stdout.split("example:")[0].partition("options:")[2]
        assert complete(sojourn, command, "--") == {"--help", *re.findall(r"--[-a-z]+", options)}


@pytest.mark.parametrize("line, expected", [
    ("su", {"submit"}),
    ("run ", {"my crew.study"}),
    ("run --db ", {"my crew.study", "two.model", "r.db"}),
    ("run --jobs ", set()),
    ("run -j ", set()),
    ("solve two", {"two_of_three", "two_parallel", "two.model"}),
    ("sensitivity my", {"my crew.study"}),
    ("models two_p", {"two_parallel"}),
    ("list --format j", {"json"}),
    ("list --format = c", {"csv"}),
    ("plot --db r.db ", {"crew"}),
    ("plot ", set()),
    ("plot crew -o r", {"r.db"}),
    ("export --db = r.db crew_e", {"crew_errors"}),
    ("nothing ", set()),
])
def test_operands_and_values(sojourn, line, expected):
    sojourn.study("study crew\nuse two_parallel\n", "--db", "r.db", name="my crew.study")
    sojourn.write("two.model", "")
    assert complete(sojourn, *line.split(" ")) == expected
