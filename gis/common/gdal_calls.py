"""Calls into GDAL that fail alike whether or not another plugin has turned its exceptions on."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from osgeo import gdal, gdal_array

from ...core.common.arrays import NDArray
from ...core.common.errors import RoutingError
from ...core.common.progress import Progress, unreported


@contextmanager
def gdal_errors(
    describe: Callable[[str], str], progress: Progress = unreported
) -> Iterator[Callable[..., int]]:
    """Turn GDAL's failures into a `RoutingError`. Yields a GDAL callback for `progress`."""
    failures: list[str] = []
    interruptions: list[Exception] = []

    def note(level: int, code: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    def callback(share: float, *unused: object) -> int:
        try:
            progress(share)
        except Exception as error:  # it cannot pass through GDAL's C code
            interruptions[:] = [error]
        return int(not interruptions)

    gdal.PushErrorHandler(note)
    try:
        with _without_exceptions():
            yield callback
    except (RuntimeError, AttributeError, TypeError, ValueError) as error:
        if isinstance(error, RuntimeError):
            failures.append(str(error))
        if not failures:  # otherwise it comes of using the None that the failure returned
            raise
        # From Python 3.12 its frames form a cycle, which keeps the whole run's layers open.
        error.__traceback__ = None
    finally:
        gdal.PopErrorHandler()
    if interruptions:
        raise interruptions.pop()  # left in the list, it would form a cycle too
    if failures:
        raise RoutingError(describe(failures[0]))


def _without_exceptions() -> Any:
    """For this thread. As an exception, a failure to close a file would reach nobody."""
    is_possible = hasattr(gdal, "ExceptionMgr")  # from GDAL 3.7
    return gdal.ExceptionMgr(useExceptions=False) if is_possible else nullcontext()


def dataset_over(values: NDArray[Any], geotransform: tuple[float, ...], wkt: str = "") -> Any:
    """A GDAL dataset that shares the array's memory."""
    dataset = gdal_array.OpenArray(values)
    dataset.SetGeoTransform(geotransform)
    dataset.SetProjection(wkt)
    return dataset
