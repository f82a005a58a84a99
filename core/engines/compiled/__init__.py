"""The compiled engine. A wheel keeps its binary here; a plugin zip, one folder a platform."""

import platform
import sys
import sysconfig
from pathlib import Path

# On Windows, the interpreter's own architecture counts: x64 QGIS also runs on ARM machines.
_machine = sysconfig.get_platform()[4:] if sys.platform == "win32" else platform.machine()
BINARY_FOLDER = Path(__file__).parent / "bin" / f"{sys.platform}-{_machine.lower()}"

__path__.append(str(BINARY_FOLDER))
