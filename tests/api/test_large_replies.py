"""Pages, compression and ETags."""

import pytest

from tests.api.joint.families import on_truck, plan
from tests.instances import quick, sharing_a_box
from tests.processes import problem_in

LISTS = ("items", "jobs", "worklist", "parts", "loads", "warnings")


@pytest.fixture(scope="module")
def batch(api, worker):
    """With a refused instance, a repeated one, and two parts that clash."""
    clashing = [sharing_a_box("X", diverts=True), sharing_a_box("Y", diverts=False)]
    return api.poll_batch(api.submit_batch([quick("Ü/2"), {}, quick("B"), quick("Ü/2"), *clashing]))


def pages(api, path, limit):
    found = [api.get(path, params={"limit": limit}).json()]
    while cursor := found[-1]["next_cursor"]:
        found.append(api.get(path, params={"limit": limit, "cursor": cursor}).json())
    return found


def assert_add_up(found, whole):
    for name in whole.keys() & LISTS:
        rows = [row for page in found for row in page[name]]
        assert sorted(rows, key=str) == sorted(whole[name], key=str), name
    for name in whole.keys() - {*LISTS, "next_cursor"}:
        assert all(page[name] == whole[name] for page in found), name


@pytest.mark.parametrize(("limit", "sizes"), [(1, [1] * 6), (3, [3, 3]), (4, [4, 2]), (500, [6])])
def test_the_pages_of_a_batch_add_up_to_it(api, batch, limit, sizes):
    assert batch["worklist"]
    assert batch["warnings"]
    found = pages(api, f"/v1/batches/{batch['id']}", limit)
    assert [len(page["items"]) for page in found] == sizes
    assert [item for page in found for item in page["items"]] == batch["items"]
    assert_add_up(found, batch)
    for page in found:
        assert {entry["part"] for entry in page["worklist"]} <= {item["label"] for item in page["items"]}


@pytest.mark.parametrize("limit", [1, 2, 500])
def test_the_pages_of_the_worklist_add_up_to_it(api, batch, limit):
    plan(api, on_truck("P"), on_truck("Q"))
    whole = api.get("/v1/worklist").json()
    assert (len(whole["loads"]), whole["next_cursor"]) == (1, None)
    found = pages(api, "/v1/worklist", limit)
    assert max(len(page["parts"]) for page in found) == min(limit, len(whole["parts"]))
    assert_add_up(found, whole)


def test_a_part_that_leaves_the_worklist_moves_no_other(api, batch):
    api.finish(api.submit(quick("A")))
    first = api.get("/v1/worklist", params={"limit": 1}).json()
    api.delete("/v1/worklist", params={"part": "A"})
    second = api.get("/v1/worklist", params={"limit": 1, "cursor": first["next_cursor"]}).json()
    assert [page["parts"][0]["part"] for page in (first, second)] == ["A", "B"]


@pytest.mark.parametrize("query", [{"limit": 0}, {"cursor": "part B"}])
def test_a_bad_limit_or_cursor_is_named(api, batch, query):
    for path in ("/v1/worklist", f"/v1/batches/{batch['id']}"):
        assert [fault["path"] for fault in problem_in(api.get(path, params=query), 422)["errors"]] == [*query]


def test_replies_are_compressed_for_those_who_ask(api, batch):
    path = f"/v1/batches/{batch['id']}"
    packed = api.get(path, headers={"Accept-Encoding": "gzip"})
    plain = api.get(path, headers={"Accept-Encoding": "identity"})
    assert (packed.content, packed.headers["ETag"]) == (plain.content, plain.headers["ETag"])
    assert packed.num_bytes_downloaded < plain.num_bytes_downloaded / 3
    assert (packed.headers["Vary"], plain.headers.get("Content-Encoding")) == ("Accept-Encoding", None)
    assert "Content-Encoding" not in api.get(f"{path}/export").headers  # a workbook is packed already


def test_an_answer_is_not_sent_again_until_it_changes(api, worker):
    batch = api.poll_batch(api.submit_batch([quick("tagged")]))
    path = f"/v1/batches/{batch['id']}"
    tag = api.get(path).headers["ETag"]
    for known in (tag, tag.removeprefix("W/"), f'"other", {tag}', "*"):
        same = api.get(path, headers={"If-None-Match": known})
        assert (same.status_code, same.content, same.headers["ETag"]) == (304, b"", tag)
        assert same.headers["Cache-Control"] == "private, no-cache"

    (entry,) = batch["worklist"]
    api.post("/v1/ledger", json={"job_id": entry["job_id"], "decision_ids": [entry["decision"]["id"]]})
    changed = api.get(path, headers={"If-None-Match": tag})
    assert changed.json()["worklist"][0]["status"] == "enacted"
    problem_in(api.get("/v1/batches/none", headers={"If-None-Match": "*"}), 404)
