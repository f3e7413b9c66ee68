"""What a release could import can still be imported. `stored/imports-*.txt` never change."""

import subprocess
import sys
from pathlib import Path

import pytest

RELEASES = sorted((Path(__file__).parent / "stored").glob("imports-*.txt"))


@pytest.mark.parametrize("imports", RELEASES, ids=lambda path: path.stem)
def test_released_imports_work(imports):
    run = subprocess.run([sys.executable, imports], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")


def test_an_old_path_gives_the_very_same_class():
    from supplyroute.contracts.size import MOST_SITES

    from supplyroute.contracts.routing import RoutingInstance as Old
    from supplyroute.contracts.routing.instance import RoutingInstance

    assert Old is RoutingInstance
    assert MOST_SITES > 1


def test_a_name_that_never_was_is_an_import_error():
    with pytest.raises(ImportError):
        from supplyroute.contracts.size import NOTHING  # noqa: F401
    with pytest.raises(ImportError):
        import supplyroute.contracts.nothing  # noqa: F401
