"""Follows the tutorial in the real QGIS, on a virtual laptop screen, and takes its pictures.

Usage: tutorial_pictures.py [FOLDER], by default docs/images. `tutorial_walk.py` holds the steps.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from toolbox import ROOT, apt_install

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
[plugins]
automatically-check-for-updates=false
[qgis]
checkVersion=false
"""


def desktop(profiles: Path) -> tuple[list[str], dict[str, str]]:
    """The command that starts QGIS with the built plugin, and its environment."""
    settings = profiles / "profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text(SETTINGS)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment |= {"PATH": "/usr/bin:/bin", "QT_QPA_PLATFORM": "xcb", "LANG": "en_GB.UTF-8"}
    environment |= {"QGIS_PLUGINPATH": str(ROOT / "build/plugins")}
    return ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(profiles)], environment


def main(pictures: Path) -> int:
    apt_install("xvfb", "xauth", "python3-pil")
    with tempfile.TemporaryDirectory(prefix="planner-") as home:
        command, environment = desktop(Path(home))
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24 -dpi 96"]
        walk = ["--code", str(ROOT / "scripts/tutorial_walk.py")]
        environment |= {"PICTURES": str(pictures.resolve()), "STUDY": f"{home}/study"}
        return subprocess.call([*screen, *command, *walk], env=environment, cwd=home)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs/images"))
