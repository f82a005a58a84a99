"""A disk that fills when a test says so."""

import ctypes
import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest

_DETACH = 2


class SmallDisk:
    """A tmpfs. Where none may be mounted, a limit on the size of files stands in for it."""

    def __init__(self, folder):
        self.folder = folder
        command = ["mount", "-t", "tmpfs", "-o", "size=3m", "tmpfs", folder]
        self.is_mounted = bool(shutil.which("mount")) and not (
            subprocess.run(command, capture_output=True).returncode
        )

    def close(self):
        if self.is_mounted:
            # The umount command fails in a chroot that has no /proc.
            assert ctypes.CDLL(None).umount2(os.fsencode(self.folder), _DETACH) == 0

    @contextmanager
    def with_room(self, size):
        """In bytes."""
        if self.is_mounted:
            ballast = self.folder / "ballast"
            with ballast.open("wb") as file:
                os.posix_fallocate(file.fileno(), 0, shutil.disk_usage(self.folder).free - size)
            try:
                yield
            finally:
                ballast.unlink()
            return
        resource = pytest.importorskip("resource", reason="no way to make a disk fill here")
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
