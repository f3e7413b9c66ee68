"""Writes the pages on the command and the settings from the code, into the folder that is named."""

import inspect
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer
from pydantic import SecretStr
from pydantic.fields import FieldInfo

from supplyroute.contracts.service.settings import PREFIX, Settings

NOTICE = "<!-- Written by `make reference`. Edit the code or tools/reference.py, not this page. -->"

COMMAND_PREAMBLE = """\
# The command

`supplyroute --version` prints the version, and every command takes `--help`.

## Exit status

| Status | Means |
| --- | --- |
| 0 | All went well |
| 1 | Something other than the input failed, or the plan given to `evaluate` breaks a rule |
| 2 | The input is bad |
| 130 | Ctrl-C stopped a solve |

If a file has no sound part, nothing is solved. A faulty part among sound ones is left out, and the status
is 2. With `--json`, results come in the order of the files. With `--url`, each job's id is printed on
standard error, and the command waits up to a minute for a service that is busy.

Ctrl-C prints the best plans so far. With `--url` it leaves the jobs running, since others may share them.

`serve` restarts any of its processes that dies. One service at a time may use a data folder, which is under
`XDG_DATA_HOME` if that is set. Each solve uses one core. On Ctrl-C or SIGTERM, running jobs go back to the
queue. [Settings](settings.md) lists the environment variables."""

SETTINGS_PREAMBLE = """\
# Settings

Settings are environment variables, read at start-up. An empty one counts as unset. Sizes and times are plain
numbers of bytes and seconds. Give the API and the workers the same values. [Limits](limits.md) says what
happens past each limit, and [Access](../operations/access.md) explains the keys."""

SETTING_PURPOSES = {
    "redis_url": "[The server, or its Sentinels](../operations/redis.md). Without it, `serve` starts an "
    "embedded one",
    "redis_min_replicas": "The replicas that must have a client's write "
    "[before it is acknowledged](../operations/redis.md#what-a-switch-over-can-lose)",
    "job_ttl_seconds": "How long a job or batch is kept after it ends",
    "cache_ttl_seconds": "How long a result answers identical inputs",
    "idempotency_ttl_seconds": "How long an `Idempotency-Key` gets its first answer",
    "lease_seconds": "How long a silent worker keeps its job, or a silent API its `Idempotency-Key`",
    "max_attempts": "The crashes after which a job fails",
    "max_body_bytes": "The largest request",
    "max_batch_size": "The most instances in a batch",
    "max_queue_depth": "The most jobs that may wait",
    "max_store_bytes": "The memory of Redis at which new work is refused",
    "max_solve_bytes": "The most memory for one solve",
    "path_prefix": "The path under which a proxy serves it, such as `/supplyroute`",
    "keep_alive_seconds": "How long an idle connection stays open. Keep it above the proxy's",
    "api_keys": "Read-write keys, each as `NAME:KEY` or `KEY`, separated by commas",
    "read_only_api_keys": "Read-only keys, separated by commas",
    "api_keys_file": "The path of a file of further keys",
    "allow_no_keys": "Whether the service may listen beyond loopback with no keys",
    "proxy_key_names": "The names of the keys whose holders may name the user, separated by commas",
    "user_header": "The header in which they name the user",
    "api_key": "The key that is sent to a service",
    "webhooks": "The endpoints that are [sent events](../operations/webhooks.md), as JSON",
    "log_level": "The least severe events to log",
    "log_format": "The form of the log. `auto` is text on a terminal, and JSON elsewhere",
}


def command_page() -> str:
    # The default data folder depends on this variable when the command is imported.
    os.environ.pop("XDG_DATA_HOME", None)
    from supplyroute.cli.main import app

    sections = [_command_section(name, command) for name, command in _commands(typer.main.get_command(app))]
    return _page(COMMAND_PREAMBLE, *sections)


def settings_page() -> str:
    if unmatched := SETTING_PURPOSES.keys() ^ Settings.model_fields.keys():
        sys.exit(f"SETTING_PURPOSES in tools/reference.py and Settings differ in {sorted(unmatched)}.")

    rows = [
        (f"`{PREFIX}{name.upper()}`", _setting_default(name, field), _allowed(field), SETTING_PURPOSES[name])
        for name, field in Settings.model_fields.items()
    ]
    return _page(SETTINGS_PREAMBLE, _table(("Variable", "Default", "Allowed", "Sets"), rows))


def _commands(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, command in sorted(group.commands.items()):
        if hasattr(command, "commands"):
            yield from _commands(command, f"{prefix}{name} ")
        elif not command.hidden:
            yield prefix + name, command


def _command_section(name: str, command: Any) -> str:
    parameters = [each for each in command.params if not each.hidden]
    arguments = [_spelling(each) for each in parameters if _is_argument(each)]
    usage = " ".join(["supplyroute", name, *arguments])
    blocks = [f"## {name}", inspect.cleandoc(command.help), f"```text\n{usage}\n```"]

    if parameters:
        rows = [(f"`{_spelling(each)}`", _explanation(each)) for each in parameters]
        blocks.append(_table(("Argument or flag", "Meaning"), rows))
    return "\n\n".join(blocks)


def _is_argument(parameter: Any) -> bool:
    return parameter.param_type_name == "argument"


def _spelling(parameter: Any) -> str:
    if _is_argument(parameter):
        name = parameter.metavar or parameter.name.upper()
        if parameter.nargs == -1:
            name += "..."
        return name if parameter.required else f"[{name}]"

    names = ", ".join(parameter.opts + parameter.secondary_opts)
    return names if parameter.is_flag else f"{names} {parameter.metavar or _placeholder(parameter)}"


def _placeholder(parameter: Any) -> str:
    annotation = parameter.type_descriptor.annotation
    if get_origin(annotation) is list:
        [annotation] = get_args(annotation)
    return {Path: "PATH", int: "N", float: "NUMBER"}.get(annotation, "TEXT")


def _explanation(parameter: Any) -> str:
    sentences = [parameter.help] if parameter.help else []
    if choices := _choices(parameter.type_descriptor.annotation):
        sentences.append(f"It is one of {choices}.")
    if parameter.multiple:
        sentences.append("It may be repeated.")

    if isinstance(parameter.show_default, str):
        sentences.append(f"The default is {parameter.show_default}.")
    elif parameter.default is not None and parameter.default is not False:
        sentences.append(f"The default is `{parameter.default}`.")
    return " ".join(sentences)


def _setting_default(name: str, field: FieldInfo) -> str:
    default = field.default
    if default in (None, "") or isinstance(default, SecretStr):
        return "None"

    written = f"`{str(default).lower()}`"
    if name.endswith("_bytes"):
        return f"{written} ({default / 2**20:,g} MiB)"
    if name.endswith("_ttl_seconds"):
        return f"{written} ({default / 3600:g} hours)"
    return written


def _allowed(field: FieldInfo) -> str:
    if field.annotation is bool:
        return "`true`, `false`"

    lowest = next((rule.ge for rule in field.metadata if hasattr(rule, "ge")), None)
    highest = next((rule.le for rule in field.metadata if hasattr(rule, "le")), None)
    if lowest is None:
        return _choices(field.annotation)
    return f"{lowest:,} or more" if highest is None else f"{lowest:,} to {highest:,}"


def _choices(annotation: Any) -> str:
    if get_origin(annotation) is not Literal:
        return ""
    return ", ".join(f"`{choice}`" for choice in get_args(annotation))


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    rule = ["---"] * len(headings)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [headings, rule, *rows])


def _page(preamble: str, *blocks: str) -> str:
    # MkDocs takes the title from the first line, so the notice comes after it.
    title, introduction = preamble.split("\n\n", 1)
    return "\n\n".join([title, NOTICE, introduction, *blocks]) + "\n"


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    (folder / "command.md").write_text(command_page(), "utf-8")
    (folder / "settings.md").write_text(settings_page(), "utf-8")
