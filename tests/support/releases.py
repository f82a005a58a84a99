"""Released versions of the plugin, from the repository's history."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VERSION_1 = "0c57aaf"


def has_history():
    return (ROOT / ".git").exists() and not subprocess.call(
        ["git", "cat-file", "-e", VERSION_1], cwd=ROOT, stderr=subprocess.DEVNULL
    )


def zip_of_version_1(folder):
    """Version 1.0.0, with no binary."""
    path = folder / "version_1.zip"
    command = ["git", "archive", "--prefix=powerline_router/", "--output", path, VERSION_1]
    subprocess.run(command, cwd=ROOT, check=True)
    return path
