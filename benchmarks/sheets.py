"""How long 100 parts take from the post to the accepted batch, as sheets and as JSON.

Usage: python -m benchmarks.sheets --baseline 1c3a4db
"""

import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import httpx

from benchmarks.earlier import compared_pythons
from benchmarks.morning import Figures, print_table
from benchmarks.service import service
from benchmarks.synthetic import routing

PARTS, SITES, DAYS = 100, 10, 70
RUNS = 3


def written(folder: Path, python: Path) -> dict[str, bytes]:
    """The same parts in each form, by the name of their row."""
    source = folder / "parts.json"
    source.write_text(json.dumps({"instances": [routing(seed, SITES, DAYS) for seed in range(PARTS)]}))

    files = {"JSON (s)": source.read_bytes()}
    for row, ending in (("Zipped CSV (s)", ".zip"), ("Workbook (s)", ".xlsx")):
        path = source.with_suffix(ending)
        convert = [python, "-m", "supplyroute", "convert", source, path]
        subprocess.run(convert, check=True, stdout=subprocess.DEVNULL)
        files[row] = path.read_bytes()
    return files


def seconds_to_accept(client: httpx.Client, content: bytes) -> float:
    began = time.perf_counter()
    answer = client.post("/v1/batches", content=content)
    seconds = time.perf_counter() - began

    batch = answer.raise_for_status().json()
    if batch["counts"]["refused"] or len(batch["items"]) != PARTS:
        raise RuntimeError(batch["counts"])
    client.delete(f"/v1/batches/{batch['id']}")
    return seconds


def measure(python: Path, files: dict[str, bytes]) -> Figures:
    with service(1, python) as client:
        return {
            row: statistics.median(seconds_to_accept(client, content) for _ in range(RUNS))
            for row, content in files.items()
        }


def main() -> None:
    with compared_pythons(__doc__) as pythons, tempfile.TemporaryDirectory() as folder:
        files = written(Path(folder), next(iter(pythons.values())))  # by the earliest, so that all read them
        print_table("accepting 100 parts", {name: measure(python, files) for name, python in pythons.items()})


if __name__ == "__main__":
    main()
