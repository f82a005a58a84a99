"""Runs the real `qgis_process` on a folder of plugins, away from the user's own profile."""

import json
import os
import shutil
import subprocess
from pathlib import Path

# Debian 12's `qgis_process` wrapper is broken (qgis/QGIS#57683); the program behind it is not.
PROGRAM = shutil.which("qgis_process.bin") or "qgis_process"
# As in a user's QGIS, which compiles a plugin once and keeps the bytecode beside it.
_UNSET = "PYTHONPATH", "PYTHONDONTWRITEBYTECODE"


class QgisProcess:
    def __init__(self, plugins: Path, profile: Path) -> None:
        profile.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.environment = {key: value for key, value in os.environ.items() if key not in _UNSET}
        self.environment |= {
            "PATH": "/usr/bin:/bin",  # QGIS finds its Python on the path
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_PLUGINPATH": str(plugins),
            "QGIS_CUSTOM_CONFIG_PATH": str(profile),
            "XDG_DATA_HOME": str(profile),
            "XDG_RUNTIME_DIR": str(profile),
        }
        self.call("plugins", "enable", "powerline_router")

    def call(self, *arguments: str, **options: object) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [PROGRAM, *arguments], env=self.environment, capture_output=True, text=True, **options
        )

    def run(self, algorithm: str, **parameters: object) -> dict:
        """The results, with the log under "log"."""
        done = self.call("--json", "run", algorithm, *as_arguments(parameters))
        if done.returncode:
            raise RuntimeError(done.stdout + done.stderr)
        answer = json.loads(done.stdout[done.stdout.index("{") :])
        return answer["results"] | {"log": answer.get("log", {})}


def as_arguments(parameters: dict[str, object]) -> list[str]:
    return ["--", *(f"{name}={value}" for name, value in parameters.items())]
