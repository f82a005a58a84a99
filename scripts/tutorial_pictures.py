"""Follows the tutorial in the real QGIS, on a virtual laptop screen, and takes its pictures.

Usage: tutorial_pictures.py [FOLDER [tutorial | editing]], by default docs/images and both.
`tutorial_walk.py` and `editing_walk.py` hold the steps.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from toolbox import ROOT, apt_install

BUILT = ROOT / "build/plugins"
# A new user's profile, but for the plugin, and with all that would go online switched off.
SETTINGS = r"""
[PythonPlugins]
powerline_router=true
processing=true
MetaSearch=false
db_manager=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
[fonts]
downloadMissingFonts=false
[plugins]
automatically-check-for-updates=false
[qgis]
checkVersion=false
"""


def desktop(profiles: Path, plugins: Path = BUILT) -> tuple[list[str], dict[str, str]]:
    """The command that starts QGIS with the built plugin, and its environment."""
    settings = profiles / "profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text(SETTINGS)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    programs = Path(shutil.which("qgis") or "/usr/bin/qgis").parent  # and so no virtual Python
    environment |= {"PATH": f"{programs}:/usr/bin:/bin", "QT_QPA_PLATFORM": "xcb"}
    environment |= {"LANG": "en_GB.UTF-8", "QGIS_PLUGINPATH": str(plugins)}
    return ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(profiles)], environment


def walk_through(steps: Path, home: Path, pictures: Path, plugins: Path = BUILT) -> int:
    """Runs a file of steps, made with `walking.py`, as a new user. Returns QGIS's exit code."""
    command, environment = desktop(home, plugins)
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24 -dpi 96"]
    environment |= {"PICTURES": str(pictures.resolve()), "STUDY": f"{home}/study"}
    environment |= {"PYTHONPATH": str(ROOT / "scripts")}
    return subprocess.call([*screen, *command, "--code", str(steps)], env=environment, cwd=home)


def main(pictures: Path, names: list[str]) -> int:
    apt_install("xvfb", "xauth", "xdotool", "python3-pil")
    for name in names or ("tutorial", "editing"):
        with tempfile.TemporaryDirectory(prefix="planner-") as home:
            if code := walk_through(ROOT / f"scripts/{name}_walk.py", Path(home), pictures):
                return code
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs/images", sys.argv[2:]))
