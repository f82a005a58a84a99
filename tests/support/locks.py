import os
from contextlib import contextmanager
from pathlib import Path
from unittest import mock


@contextmanager
def held_open(path):
    """As Excel holds a file. Other systems allow renaming it, so there Windows is imitated."""
    if os.name == "nt":
        with path.open("rb"):
            yield
        return
    replace = Path.replace

    def refusing(source, target):
        if path in (source, target):
            raise PermissionError(13, "in use")
        return replace(source, target)

    with mock.patch.object(Path, "replace", refusing):
        yield
