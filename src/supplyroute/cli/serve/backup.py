"""Backs up and restores the store: the one at SUPPLYROUTE_REDIS_URL, or that of a data folder."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from redis import RedisError

from supplyroute.cli.serve.stack import running_store
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.settings import Settings
from supplyroute.report.terminal import print_note
from supplyroute.store.backup import Backups
from supplyroute.store.connection import primary_of
from supplyroute.store.server.embedded import url_in_use

STANDARD_STREAM = Path("-")


def back_up(settings: Settings, data_dir: Path, target: Path) -> None:
    if settings.redis_url is None and not (data_dir / "lock").exists():
        raise _refused(f"{data_dir} holds no store. Pass --data-dir, or set SUPPLYROUTE_REDIS_URL.")

    with _opened(settings, data_dir) as (backups, place), _writing(target) as file:
        copied = backups.write(file)
    print_note(f"Backed up {copied.keys} keys of {place}.")


def restore(settings: Settings, data_dir: Path, source: Path, *, replace: bool) -> None:
    try:
        file = sys.stdin.buffer if source == STANDARD_STREAM else source.open("rb")
    except OSError as error:
        raise _refused(f"Cannot read {source}: {error.strerror}.") from None

    with file, _opened(settings, data_dir) as (backups, place):
        copied = backups.restore(file, replace=replace)
    expired = f" {copied.expired} of them had since expired." if copied.expired else ""
    print_note(f"Restored {copied.keys} keys of {copied.taken_at:%Y-%m-%d %H:%M:%S} UTC to {place}.{expired}")


@contextmanager
def _opened(settings: Settings, data_dir: Path) -> Iterator[tuple[Backups, str]]:
    """The store and its name. A data folder that no service is using gets a server for the time being."""
    with ExitStack() as stack:
        if settings.redis_url is None:
            url = url_in_use(data_dir) or stack.enter_context(running_store(data_dir))[0]
            settings = settings.model_copy(update={"redis_url": url})
            place = str(data_dir)
        else:
            place = primary_of(settings).address.label

        try:
            yield Backups(settings), place
        except RedisError as error:
            detail = (
                f"Redis failed at {place}: {str(error)[-300:]}"  # it may begin by quoting a whole command
            )
            raise ProblemError(problem("store-unavailable", 503, detail)) from None


@contextmanager
def _writing(target: Path) -> Iterator[BinaryIO]:
    """A file is its owner's alone, and gets its name only once it is whole and on disk."""
    if target == STANDARD_STREAM:
        yield sys.stdout.buffer
        return

    partial = target.with_name(f"{target.name}.{os.getpid()}.partial")
    try:
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            try:
                yield file
                file.flush()
                os.fsync(file.fileno())
                partial.replace(target)
            finally:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise _refused(f"Cannot write {target}: {error.strerror}.") from None


def _refused(detail: str) -> ProblemError:
    return ProblemError(problem("backup-unusable", 422, detail))
