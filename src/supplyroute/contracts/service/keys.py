"""API keys, from the settings and from a secret file."""

import codecs
import hashlib
import hmac
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from supplyroute.contracts.base.problems import Fault, ProblemError, invalid_input, problem
from supplyroute.contracts.service.settings import PREFIX, Settings

Access = Literal["read-only", "read-write"]
SHORTEST_KEY = 16
# What RFC 6750 allows in a bearer token.
KEY_PATTERN = re.compile(rf"[A-Za-z0-9._~+/-]{{{SHORTEST_KEY},}}=*")
KEY_RULE = f"{SHORTEST_KEY} or more letters, digits or -._~+/"

Entry = tuple[str, str, str]  # where it was found, its access, the key


class Keys:
    """Holds only digests, so a key cannot reach a log or a traceback from here."""

    def __init__(self, settings: Settings) -> None:
        entries = [*_in_settings(settings), *_in_file(settings.api_keys_file)]
        faults = []
        for place, access, key in entries:
            if message := _flaw(access, key):
                faults.append(Fault(path=place, value=None, message=message))
        if faults:
            raise invalid_input(faults)

        self._digests = [(_digest(key), access) for _, access, key in entries]

    def __bool__(self) -> bool:
        return bool(self._digests)

    def access_of(self, key: str) -> Access | None:
        """Takes as long whichever key matches, and however much of one. A key listed twice gets the less."""
        offered = _digest(key)
        granted = {access for digest, access in self._digests if hmac.compare_digest(digest, offered)}
        if not granted:
            return None
        return "read-only" if "read-only" in granted else "read-write"


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode(errors="replace")).digest()


def _flaw(access: str, key: str) -> str | None:
    if access not in ("read-only", "read-write"):
        return "should be `read-write KEY` or `read-only KEY`"
    return None if KEY_PATTERN.fullmatch(key) else f"a key should be {KEY_RULE}"


def _in_settings(settings: Settings) -> Iterator[Entry]:
    for name, access, keys in (
        ("API_KEYS", "read-write", settings.api_keys),
        ("READ_ONLY_API_KEYS", "read-only", settings.read_only_api_keys),
    ):
        for key in keys.get_secret_value().replace(",", " ").split():
            yield PREFIX + name, access, key


def _in_file(path: Path | None) -> list[Entry]:
    if path is None:
        return []
    try:
        data = path.read_bytes()
    except OSError as error:
        raise _unusable(path, f"cannot be read: {error.strerror}") from None
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    lines = data.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace").splitlines()

    entries = []
    for number, line in enumerate(lines, 1):
        before_comment, _, _ = line.partition("#")
        if words := before_comment.split():
            entries.append((f"{path}, line {number}", words[0], " ".join(words[1:])))
    if not entries:  # or a secret that failed to load would open the service to all
        raise _unusable(path, "holds no key")
    return entries


def _unusable(path: Path, reason: str) -> ProblemError:
    return ProblemError(problem("keys-file-unusable", 422, f"{PREFIX}API_KEYS_FILE {path} {reason}."))
