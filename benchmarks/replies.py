"""The bytes of large replies: whole and plain, compressed, by the page, and unchanged.

Usage: python -m benchmarks.replies
"""

import httpx

from benchmarks.farm import run_batch
from benchmarks.service import service
from benchmarks.synthetic import routing

PARTS = 200
PAGE = 20
PLAIN = {"Accept-Encoding": "identity"}


def sizes(client: httpx.Client, path: str) -> list[int]:
    plain = client.get(path, headers=PLAIN).raise_for_status()
    unchanged = client.get(path, headers={"If-None-Match": plain.headers["ETag"]})
    answers = [plain, client.get(path), client.get(path, params={"limit": PAGE}), unchanged]
    return [answer.num_bytes_downloaded for answer in answers]


def main() -> None:
    with service(workers=1) as client:
        parts = [routing(seed) | {"options": {"work_limit": 1}} for seed in range(PARTS)]
        _, batch = run_batch(client, parts)
        paths = {
            f"A batch of {PARTS} parts": f"/v1/batches/{batch['id']}",
            "Their worklist": "/v1/worklist",
            "One job, which has no pages": f"/v1/jobs/{batch['items'][0]['job']['id']}",
        }
        print(f"| Bytes of the body | Plain | gzip | A page of {PAGE}, in gzip | Unchanged |")
        for name, path in paths.items():
            print(f"| {name} | {' | '.join(f'{size:,}' for size in sizes(client, path))} |")


if __name__ == "__main__":
    main()
