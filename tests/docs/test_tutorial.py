"""Runs the tutorial as a reader would. Only the port and the job's id differ from the page."""

import re
import shlex
from contextlib import ExitStack
from pathlib import Path

from tests.processes import COMMAND, Process, free_port, run

PAGE = Path(__file__).parents[2] / "docs/tutorial.md"
# A block of one command, and the block after it of what the command prints.
STEP = re.compile(r"```sh\n(.*?)```\s*```text\n(.*?)```", re.DOTALL)


def assert_shows(printed, promised):
    """The promised lines come in order. Spacing is free, and an ellipsis stands for any text."""
    lines = (" ".join(line.split()) for line in printed.splitlines())
    for line in filter(str.strip, promised.splitlines()):
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("…")))
        assert any(re.fullmatch(pattern, each) for each in lines), f"{line!r} is not in:\n{printed}"


def test_the_tutorial_goes_as_its_page_says(tmp_path):
    page = PAGE.read_text().replace("8000", str(free_port()))
    steps = STEP.findall(page)
    assert len(steps) == page.count("```sh") > 0

    job = None
    with ExitStack() as running:
        for command, promised in steps:
            program, *arguments = shlex.split(command.replace("\\\n", ""))
            assert program == "supplyroute"

            if arguments[0] == "serve":
                service = running.enter_context(Process(COMMAND, *arguments, cwd=tmp_path))
                assert_shows(service.popen.stdout.readline(), promised)
                continue

            done = run(*(job if word == "JOB" else word for word in arguments), cwd=tmp_path)
            assert done.returncode == 0, done.stderr
            assert_shows(done.stderr + done.stdout, promised)
            if announced := re.search(r": job (\w+)", done.stderr):
                job = announced[1]

        service.press_ctrl_c()
        assert service.popen.wait(60) == 0

    assert (tmp_path / "moves.xlsx").exists()
