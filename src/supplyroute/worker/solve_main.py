"""The solve process. It stays warm between jobs, and exits the moment its parent is gone."""

import gc
import json
import os
import queue
import sys
import threading
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.kinds import KINDS
from supplyroute.solver.children import Children, Waiting
from supplyroute.solver.control import Control
from supplyroute.solver.kinds import SOLVERS
from supplyroute.worker import messages

Request = tuple[bytes, threading.Event]


def listen(parent: Connection, requests: queue.SimpleQueue[Request]) -> None:
    cancelled = threading.Event()
    try:
        while True:
            message = parent.recv_bytes()
            if message == messages.CANCEL:
                cancelled.set()
            else:
                cancelled = threading.Event()
                requests.put((message[1:], cancelled))
    finally:
        os._exit(0)


def solve(parent: Connection, request: bytes, cancelled: threading.Event) -> None:
    def send(tag: bytes, content: Output) -> None:
        parent.send_bytes(tag + content.model_dump_json().encode())

    name, text, outcomes = request.split(b"\n")
    try:
        instance = KINDS[name.decode()].read_stored(text)
        parent.send_bytes(messages.STARTED + str(instance.time_limit_seconds).encode())
        control = Control(
            lambda best: send(messages.BEST_SO_FAR, best), cancelled, Children(json.loads(outcomes))
        )
        result = SOLVERS[name.decode()](instance, control)
        send(messages.RESULT if result.is_complete else messages.INCOMPLETE_RESULT, result)
    except Waiting as waiting:
        parent.send_bytes(
            messages.WAITING + "\n".join(child.model_dump_json() for child in waiting.children).encode()
        )
    except ProblemError as error:
        send(messages.PROBLEM, error.problem)
    except (BrokenPipeError, ConnectionResetError):
        os._exit(0)
    except Exception as error:
        failure = problem("solve-failed", 500, f"The solve failed: {error!r}").model_dump_json()
        parent.send_bytes(messages.PROBLEM + f"{failure}\n{traceback.format_exc()}".encode(errors="replace"))


def main() -> None:
    gc.set_threshold(100_000)  # a large part makes a million small objects, and no cycles
    with suppress(OSError):  # if the machine runs out of memory, this process is the one to kill
        Path("/proc/self/oom_score_adj").write_text("1000")
    for method in SOLVERS.values():
        method.solver()  # imported now, so that no job's time goes on it
    parent = Connection(int(sys.argv[1]))
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    threading.Thread(target=listen, args=(parent, requests), daemon=True).start()
    while True:
        solve(parent, *requests.get())


if __name__ == "__main__":
    main()
