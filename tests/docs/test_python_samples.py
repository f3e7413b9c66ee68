"""The Python samples of the README and the guide run as they are written."""

import re
from pathlib import Path

import pytest

from tests.processes import run

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/guides/python.md", "docs/guides/route-together.md"])
def test_samples_run(page, store, tmp_path, monkeypatch):
    samples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    run("template", "plan.xlsx")
    names = {}
    with store.client() as api, store.worker():
        exec("\n".join(samples).replace("http://127.0.0.1:8000", str(api.base_url)), names)
    assert names["result"].cost.total < names["result"].do_nothing.total
