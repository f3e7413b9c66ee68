"""API keys, from the settings and from a secret file."""

import codecs
import hashlib
import hmac
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from supplyroute.contracts.base.problems import Fault, ProblemError, invalid_input, problem
from supplyroute.contracts.service.settings import PREFIX, Settings

Access = Literal["read-only", "read-write"]
SHORTEST_KEY = 16
# What RFC 6750 allows in a bearer token.
KEY_PATTERN = re.compile(rf"[A-Za-z0-9._~+/-]{{{SHORTEST_KEY},}}=*")
KEY_RULE = f"{SHORTEST_KEY} or more letters, digits or -._~+/"

IDEMPOTENCY_KEY_PATTERN = re.compile(r"[ !#-\[\]-~]{1,255}")
IDEMPOTENCY_KEY_RULE = "1 to 255 ASCII characters, such as a UUID, with no quote or backslash among them"

NAME_PATTERN = re.compile(r"[\w.@-]{1,64}")
NAME_RULE = "1 to 64 letters, digits or -._@"


@dataclass(frozen=True)
class Grant:
    """What the holder of a key is called, and may do."""

    name: str
    access: Access
    is_proxy: bool  # and so may name the user


class _Entry(NamedTuple):
    place: str  # where it was found
    access: str
    name: str | None
    key: str


class Keys:
    """Holds only digests, so a key cannot reach a log or a traceback from here."""

    def __init__(self, settings: Settings) -> None:
        entries = [*_in_settings(settings), *_in_file(settings.api_keys_file)]
        if faults := list(_faults(entries)):
            raise invalid_input(faults)

        proxies = set(_listed(settings.proxy_key_names))
        names = {entry.key: entry.name for entry in entries if entry.name}
        read_only = {entry.key for entry in entries if entry.access == "read-only"}
        self._grants: dict[bytes, Grant] = {}
        for entry in entries:
            digest = _digest(entry.key)
            name = names.get(entry.key, f"key-{digest.hex()[:8]}")
            access: Access = "read-only" if entry.key in read_only else "read-write"
            self._grants[digest] = Grant(name, access, is_proxy=name in proxies)

        # The name is not quoted, in case it is the key itself.
        if not proxies <= {grant.name for grant in self._grants.values()}:
            message = "should list the names of keys, which are given as NAME:KEY"
            raise invalid_input([Fault(path=f"{PREFIX}PROXY_KEY_NAMES", value=None, message=message)])

    def __bool__(self) -> bool:
        return bool(self._grants)

    def grant_of(self, key: str) -> Grant | None:
        """Takes as long whichever key matches, and however much of one. A key listed twice gets the less."""
        offered = _digest(key)
        matches = [grant for digest, grant in self._grants.items() if hmac.compare_digest(digest, offered)]
        return matches[0] if matches else None

    def access_of(self, key: str) -> Access | None:
        grant = self.grant_of(key)
        return grant.access if grant else None


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode(errors="replace")).digest()


def _faults(entries: list[_Entry]) -> Iterator[Fault]:
    first_names: dict[str, str] = {}
    for place, access, name, key in entries:
        if access not in ("read-only", "read-write"):
            message = "should be `read-write NAME:KEY` or `read-only NAME:KEY`; the name may be left out"
        elif not KEY_PATTERN.fullmatch(key):
            message = f"a key should be {KEY_RULE}"
        elif name is not None and not NAME_PATTERN.fullmatch(name):
            message = f"a key's name should be {NAME_RULE}"
        elif name and first_names.setdefault(key, name) != name:
            message = "one key has two names; give each caller a key of its own"
        else:
            continue
        yield Fault(path=place, value=None, message=message)


def _entry(place: str, access: str, text: str) -> _Entry:
    name, colon, key = text.rpartition(":")
    return _Entry(place, access, name if colon else None, key)


def _listed(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _in_settings(settings: Settings) -> Iterator[_Entry]:
    for name, access, keys in (
        ("API_KEYS", "read-write", settings.api_keys),
        ("READ_ONLY_API_KEYS", "read-only", settings.read_only_api_keys),
    ):
        for text in _listed(keys.get_secret_value()):
            yield _entry(PREFIX + name, access, text)


def _in_file(path: Path | None) -> list[_Entry]:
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
            entries.append(_entry(f"{path}, line {number}", words[0], " ".join(words[1:])))
    if not entries:  # or a secret that failed to load would open the service to all
        raise _unusable(path, "holds no key")
    return entries


def _unusable(path: Path, reason: str) -> ProblemError:
    return ProblemError(problem("keys-file-unusable", 422, f"{PREFIX}API_KEYS_FILE {path} {reason}."))
