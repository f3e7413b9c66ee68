"""The solve process. It stays warm between jobs, and exits the moment its parent is gone."""

import gc
import os
import queue
import sys
import threading
import traceback
from collections.abc import Iterable
from contextlib import suppress
from importlib.util import LazyLoader, find_spec, module_from_spec
from multiprocessing.connection import Connection
from pathlib import Path

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.kinds import KINDS
from supplyroute.solver.children import Children, Waiting
from supplyroute.solver.control import Control, Pace
from supplyroute.solver.kinds import SOLVERS, is_reusable
from supplyroute.worker import messages
from supplyroute.worker.brief_solves import BriefSolves

# A message that asks for a solve, and what cancels and pauses that solve alone.
Order = tuple[bytes, threading.Event, Pace]
# SciPy copies every name in NumPy, which imports these though nothing uses them.
UNUSED_BY_SCIPY = ("f2py", "testing", "polynomial")


def listen(parent: Connection, orders: queue.SimpleQueue[Order]) -> None:
    """Runs in a thread, so that a cancel or the parent's death is noticed in the middle of a solve."""
    cancelled = threading.Event()
    pace = Pace()
    try:
        while True:
            message = parent.recv_bytes()
            if message == messages.CANCEL:
                cancelled.set()
                pace.may_go_on.set()
            elif message == messages.RESUME:
                pace.may_go_on.set()
            elif message == messages.PAUSE:
                if not cancelled.is_set():
                    pace.may_go_on.clear()
            else:
                cancelled = threading.Event()
                pace = Pace()
                orders.put((message, cancelled, pace))
    finally:
        os._exit(0)


def solve(
    parent: Connection, brief: BriefSolves, message: bytes, cancelled: threading.Event, pace: Pace
) -> None:
    """Answers one message with a result, a problem or the children that it waits for."""

    def send(tag: bytes, content: Output) -> None:
        parent.send_bytes(tag + content.model_dump_json().encode())

    try:
        request = messages.read_solve_message(message)
        get_ready(request.kind)
        instance = KINDS[request.kind].read_stored(request.input)
        parent.send_bytes(messages.STARTED + str(instance.time_limit_seconds).encode())

        control = Control(
            publish=lambda best: send(messages.BEST_SO_FAR, best),
            cancelled=cancelled,
            children=Children(request.outcomes),
            pace=pace,
        )
        was_cut = brief.start(control, instance.time_limit_seconds) if request.is_for_first_plan else None

        result = SOLVERS[request.kind](instance, control)
        if was_cut and was_cut.is_set():
            send(messages.PROVISIONAL_RESULT, result.model_copy(update={"stop_reason": None}))
        else:
            send(messages.RESULT if is_reusable(result) else messages.INCOMPLETE_RESULT, result)
    except Waiting as waiting:
        lines = "\n".join(child.model_dump_json() for child in waiting.children)
        parent.send_bytes(messages.WAITING + lines.encode())
    except ProblemError as error:
        send(messages.PROBLEM, error.problem)
    except (BrokenPipeError, ConnectionResetError):  # the parent is gone
        os._exit(0)
    except Exception as error:
        failure = problem("solve-failed", 500, f"The solve failed: {error!r}")
        lines = f"{failure.model_dump_json()}\n{traceback.format_exc()}"
        parent.send_bytes(messages.PROBLEM + lines.encode(errors="replace"))
    finally:
        # So that no thread is left waiting for them.
        pace.has_begun.set()
        pace.has_opened.set()


def _import_on_use(submodule: str) -> None:
    import numpy

    name = f"numpy.{submodule}"
    if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
        spec.loader = LazyLoader(spec.loader)
        module = sys.modules[name] = module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(numpy, submodule, module)


def get_ready(kind: str) -> None:
    """Imports its solver and builds its schemas, so that no job's time goes on that."""
    SOLVERS[kind].solver()
    KINDS[kind].input.model_rebuild()
    KINDS[kind].result.model_rebuild()


def serve(descriptor: int, kinds: Iterable[str]) -> None:
    """Takes the socket to the parent, and the kinds of job to get ready for before any comes."""
    gc.set_threshold(100_000)  # a large part makes a million small objects, and no cycles
    with suppress(OSError):  # if the machine runs out of memory, this process is the one to kill
        Path("/proc/self/oom_score_adj").write_text("1000")
    gc.disable()
    for name in UNUSED_BY_SCIPY:
        _import_on_use(name)
    for kind in kinds:
        get_ready(kind)
    gc.freeze()
    gc.enable()

    parent = Connection(descriptor)
    orders: queue.SimpleQueue[Order] = queue.SimpleQueue()
    threading.Thread(target=listen, args=(parent, orders), daemon=True).start()
    brief = BriefSolves()
    while True:
        solve(parent, brief, *orders.get())


if __name__ == "__main__":
    serve(int(sys.argv[1]), SOLVERS)
