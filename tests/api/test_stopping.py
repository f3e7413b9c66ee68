"""What callers get when their replica is stopped."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPResponse

from tests.instances import quick
from tests.processes import PATIENCE_SECONDS


def test_long_polls_get_the_job_or_batch_as_it_stands_and_a_stalled_upload_is_told_to_retry(store):
    with store.api() as process, closing(process.client()) as api, ThreadPoolExecutor() as threads:
        job = api.submit(quick("alone"))  # with no worker, nothing ends
        ending, planning = (api.submit_batch([quick(name)]) for name in "AB")
        paths = {
            job["id"]: f"/v1/jobs/{job['id']}?wait=3600",
            ending["id"]: f"/v1/batches/{ending['id']}?wait=3600",
            planning["id"]: f"/v1/batches/{planning['id']}?wait=3600&until=planned",
        }
        with store.redis.monitor() as monitor:
            polls = [threads.submit(api.get, path) for path in paths.values()]
            unseen = set(paths)
            while unseen:
                command = monitor.next_command()["command"]
                unseen = {each for each in unseen if each not in command}

        with socket.create_connection((api.base_url.host, api.base_url.port), PATIENCE_SECONDS) as upload:
            upload.sendall(
                b"POST /v1/routing HTTP/1.1\r\nHost: api\r\nContent-Length: 9\r\nExpect: 100-continue\r\n\r\n"
            )
            assert upload.recv(100).startswith(b"HTTP/1.1 100")  # it is waiting for the body

            process.popen.terminate()
            answers = [poll.result() for poll in polls]
            with HTTPResponse(upload) as refusal:
                refusal.begin()
                assert (refusal.status, refusal.headers["Retry-After"]) == (503, "2")
                assert json.load(refusal)["type"].endswith("service-stopping")

    assert [answer.status_code for answer in answers] == [200] * 3
    assert [answer.json() for answer in answers] == [job, ending, planning]
