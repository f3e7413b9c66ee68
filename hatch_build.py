"""Compiles the annealer and the pricer, which are C loaded through ctypes, when the package is built."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ANNEALER = Path("src/supplyroute/solver/network/native")
# No fused multiply-add, so that a seed gives the same plan whichever compiler built it.
FLAGS = ["-std=c11", "-O3", "-ffp-contract=off", "-fno-math-errno", "-fPIC", "-shared", "-fvisibility=hidden"]


def system_compiler() -> list[str] | None:
    command = shlex.split(os.environ.get("CC", "cc"))
    return command if command and shutil.which(command[0]) else None


class CompileAnnealer(BuildHookInterface):
    def dependencies(self) -> list[str]:
        # Zig ships a C compiler as a wheel, so a machine needs only Python.
        return [] if system_compiler() else ["ziglang"]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        folder = Path(self.root) / ANNEALER
        compiler = system_compiler() or [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]
        sources = sorted(map(str, folder.rglob("*.c")))
        subprocess.run([*compiler, *FLAGS, *sources, "-o", str(folder / "libannealer.so"), "-lm"], check=True)
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["artifacts"].append(f"/{ANNEALER}/libannealer.so")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
