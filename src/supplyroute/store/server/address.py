"""Reads SUPPLYROUTE_REDIS_URL. No library ever sees the URL, so none can read it otherwise, or log it."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from redis.connection import URL_QUERY_ARGUMENT_PARSERS, parse_ssl_verify_flags

from supplyroute.contracts.base.problems import ProblemError, problem

REDIS_PORT = 6379
SENTINEL_PORT = 26379
URL = re.compile(
    r"(?P<scheme>rediss?(?:\+sentinel)?|unix)://"
    r"(?:(?P<username>[^:/?#]*)(?::(?P<password>[^/?#]*))?@)?"
    r"(?P<hosts>[^/?#@]*)(?P<path>/[^?#]*)?(?:\?(?P<query>[^#]*))?"
)
HOST = re.compile(r"(?:\[(?P<ipv6>[^\]]+)\]|(?P<name>[\w.-]*))(?::(?P<port>[0-9]{0,5}))?")


@dataclass(frozen=True)
class Sentinels:
    hosts: list[tuple[str, int]]
    service: str  # the name under which they monitor the primary
    options: dict[str, Any] = field(repr=False)


@dataclass(frozen=True)
class Address:
    label: str  # for people, with no secret in it
    is_tls: bool
    options: dict[str, Any] = field(repr=False)  # as redis-py's connections take them
    sentinels: Sentinels | None = None


def _whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise ValueError
    return int(text)


def _count(text: str) -> int:
    if not (count := _whole_number(text)):
        raise ValueError
    return count


def _seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError
    return float(text)


def _existing(text: str) -> str:
    Path(text).stat()
    return text


Reader = tuple[Callable[[str], Any], str]  # and what the value should be


def _one_of(**values: Any) -> Reader:
    return lambda text: values[text.lower()], "one of " + ", ".join(values)


TEXT: Reader = (str, "text")
WHOLE_NUMBER: Reader = (_whole_number, "a whole number")
COUNT: Reader = (_count, "a whole number above 0")
SECONDS: Reader = (_seconds, "a number of seconds above 0")
PATH: Reader = (_existing, "a path that exists")
VERIFY_FLAGS: Reader = (parse_ssl_verify_flags, "names of flags")
FLAG = _one_of(true=True, false=False, yes=True, no=False, **{"1": True, "0": False})

OPTIONS: dict[str, Reader] = {
    "db": WHOLE_NUMBER,
    "username": TEXT,
    "password": TEXT,
    "client_name": TEXT,
    "protocol": _one_of(**{"2": 2, "3": 3}),
    "max_connections": COUNT,
    "health_check_interval": WHOLE_NUMBER,
    "socket_timeout": SECONDS,
    "socket_connect_timeout": SECONDS,
    "socket_read_size": COUNT,
}
TCP_OPTIONS: dict[str, Reader] = {"socket_keepalive": FLAG}
TLS_OPTIONS: dict[str, Reader] = {
    "ssl_ca_certs": PATH,
    "ssl_ca_path": PATH,
    "ssl_ca_data": TEXT,
    "ssl_certfile": PATH,
    "ssl_keyfile": PATH,
    "ssl_password": TEXT,
    "ssl_cert_reqs": _one_of(required="required", optional="optional", none="none"),
    "ssl_check_hostname": FLAG,
    "ssl_min_version": WHOLE_NUMBER,
    "ssl_ciphers": TEXT,
    "ssl_include_verify_flags": VERIFY_FLAGS,
    "ssl_exclude_verify_flags": VERIFY_FLAGS,
}
SENTINEL_OPTIONS: dict[str, Reader] = {"sentinel_username": TEXT, "sentinel_password": TEXT}
KNOWN_NAMES = {*OPTIONS, *TCP_OPTIONS, *TLS_OPTIONS, *SENTINEL_OPTIONS, *URL_QUERY_ARGUMENT_PARSERS}


def read_address(url: str) -> Address:
    parts = URL.fullmatch(url)
    if parts is None:
        raise _unreadable()
    scheme = parts["scheme"]
    path = parts["path"] or "/"
    if "@" in path and scheme != "unix":  # a password that a slash cut short
        raise _unreadable()
    if "password=" in unquote(path).lower():  # a path is shown in logs
        raise _refused("has a password in its path. Options begin after a ?.")

    hosts = _hosts(parts["hosts"], SENTINEL_PORT if scheme.endswith("sentinel") else REDIS_PORT)
    options = _options(parts["query"] or "", scheme)
    for name in ("username", "password"):
        if parts[name]:
            _add(options, name, _decoded(parts[name]))

    if scheme == "unix":
        if parts["hosts"] not in ("", "localhost") or path == "/":
            raise _refused("should give a socket's whole path, as in unix:///run/redis.sock.")
        return Address(f"unix://{path}", False, options | {"path": _decoded(path)})
    if scheme.endswith("sentinel"):
        return _behind_sentinels(scheme, hosts, path, options)

    if len(hosts) > 1:
        raise _refused("names several hosts, which only redis+sentinel:// can.")
    _add_database(options, path.strip("/"))
    [(host, port)] = hosts
    label = f"{scheme}://{parts['hosts']}/{options.get('db', 0)}"
    return Address(label, scheme == "rediss", options | {"host": host, "port": port})


def _behind_sentinels(
    scheme: str, hosts: list[tuple[str, int]], path: str, options: dict[str, Any]
) -> Address:
    service, _, database = path.strip("/").partition("/")
    if not service:
        raise _refused(f"should name the primary as the Sentinels do, as in {scheme}://host:26379/mymaster.")
    _add_database(options, database)

    own = {name: value for name, value in options.items() if name.startswith(("ssl_", "socket_"))}
    for name in SENTINEL_OPTIONS.keys() & options.keys():
        own[name.removeprefix("sentinel_")] = options.pop(name)
    sentinels = Sentinels(hosts, _decoded(service), own)
    label = f"{scheme}://{','.join(f'{host}:{port}' for host, port in hosts)}{path}"
    return Address(label, scheme.startswith("rediss"), options, sentinels)


def _hosts(text: str, default_port: int) -> list[tuple[str, int]]:
    hosts = []
    for each in text.split(","):
        host = HOST.fullmatch(each)
        if host is None or not 0 < (port := int(host["port"] or default_port)) < 2**16:
            raise _unreadable()
        hosts.append((unquote(host["ipv6"] or host["name"]) or "localhost", port))
    return hosts


def _options(query: str, scheme: str) -> dict[str, Any]:
    readers = OPTIONS | (TCP_OPTIONS if scheme != "unix" else {})
    readers |= TLS_OPTIONS if scheme.startswith("rediss") else {}
    readers |= SENTINEL_OPTIONS if scheme.endswith("sentinel") else {}

    options: dict[str, Any] = {}
    for pair in filter(None, query.split("&")):
        name, _, text = pair.partition("=")
        if name not in readers:
            if not name.isidentifier():  # it may have run into its value
                raise _refused(
                    "has an option that is not NAME=VALUE, or else a password whose ? or & is not "
                    "percent-encoded."
                )
            may_be_secret = "@" in query or any(earlier.endswith("password") for earlier in options)
            if may_be_secret and name not in KNOWN_NAMES:
                raise _refused(
                    "has an unknown option, or else a password whose ? or & is not percent-encoded."
                )
            raise _refused(
                f"has the option `{name}`, which {scheme}:// does not take. It takes {', '.join(readers)}."
            )

        read, meaning = readers[name]
        try:
            if text:
                _add(options, name, read(_decoded(text)))
        except (ValueError, KeyError, OSError):
            raise _refused(f"has the option `{name}`, which should be {meaning}.") from None
    return options


def _add_database(options: dict[str, Any], text: str) -> None:
    if not text:
        return
    if not (text.isascii() and text.isdigit()):
        raise _refused("should give its database as a number, as in /0.")
    _add(options, "db", int(text))


def _add(options: dict[str, Any], name: str, value: Any) -> None:
    if options.setdefault(name, value) != value:
        raise _refused(f"gives `{name}` twice, with different values.")


def _decoded(text: str) -> str:
    """A plus sign stays one, as it must in a base64 password."""
    try:
        return unquote(text, errors="strict")
    except UnicodeDecodeError:
        raise _unreadable() from None


def _unreadable() -> ProblemError:
    return _refused("cannot be read. Percent-encode any / ? # or % in its password.")


def _refused(fault: str) -> ProblemError:
    return ProblemError(problem("redis-url-invalid", 422, f"SUPPLYROUTE_REDIS_URL {fault}"))
