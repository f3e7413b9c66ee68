import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "docs/reference"


def test_the_generated_pages_match_the_code(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/reference.py", tmp_path], check=True)

    for name in ("command.md", "settings.md"):
        advice = f"docs/reference/{name} is out of date: run `make reference`, and commit the result."
        assert (REFERENCE / name).read_text() == (tmp_path / name).read_text(), advice


def test_every_problem_that_a_solve_can_raise_is_listed():
    sources = [
        path for layer in ("solver", "worker") for path in (ROOT / "src/supplyroute" / layer).rglob("*.py")
    ]
    raised = set(re.findall(r'\bproblem\(\s*"([a-z-]+)"', "".join(path.read_text() for path in sources)))
    section = (REFERENCE / "api.md").read_text().partition("## Why a job failed")[2]

    assert "solve-failed" in raised
    assert raised | {"job-cancelled", "worker-lost"} <= set(re.findall(r"`([a-z-]+)`", section))
