"""Puts layers into a GeoPackage or other database that exists: all of them, or none.

The file is changed where it lies, since it may be large, and open in QGIS.
"""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsCoordinateTransformContext

from ....core.common.errors import RoutingError
from ....core.common.language import tr
from ...common.gdal_calls import gdal_errors
from ..schemas.routes import Table
from .destinations import Destination, vector_driver
from .drafts import Draft
from .staging import unwritable
from .tables_out import draft_table, options_for

_SQLITE = ("GPKG", "SQLite")


class InUseError(RoutingError):
    """Another program holds the database."""


def open_to_update(path: Path, label: str) -> Any:
    with gdal_errors(lambda why: str(unwritable(label, path, why))):
        flags = gdal.OF_VECTOR | gdal.OF_RASTER | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR
        return gdal.OpenEx(str(path), flags, [vector_driver(path)])


def add_tables(
    path: Path,
    tables: Sequence[tuple[Table, Destination]],
    datums: QgsCoordinateTransformContext,
    warn: Callable[[str], None],
) -> None:
    """Each replaces any table of its name."""
    label = ", ".join(to.name for _, to in tables)
    with Draft() as draft:
        drafts = [draft.path(f"{number}{path.suffix}") for number in range(len(tables))]
        for name, (table, to) in zip(drafts, tables):
            draft_table(table, name, to, datums, warn)
        # A geodatabase is a folder of files, whose driver cannot take back a write that fails.
        if path.is_dir() and shutil.disk_usage(path).free < 2 * draft.size() + (1 << 20):
            raise unwritable(label, path, tr("the disk is nearly full"))
        try:
            with _Transaction(path, label) as transaction:
                for name, (table, to) in zip(drafts, tables):
                    transaction.put(name, to.table, options_for(table, path, to).layerOptions)
        except RoutingError as error:
            if "database is locked" in str(error):
                raise InUseError(str(error)) from None
            raise


class _Transaction:
    def __init__(self, path: Path, label: str) -> None:
        self._path, self._label = path, label
        self._store: Any = None

    def __enter__(self) -> _Transaction:
        self._store = open_to_update(self._path, self._label)
        try:
            with self._step():
                unveiling = self._veil() if vector_driver(self._path) in _SQLITE else []
                self._store.StartTransaction(True)
                for statement in unveiling:
                    self._sql(statement)
        except RoutingError:
            self._abandon()
            raise
        return self

    def __exit__(self, kind: object, *failure: object) -> None:
        try:
            if kind is None:
                with self._step():
                    self._store.CommitTransaction()
                with suppress(RoutingError), self._step():  # the tables are in by now
                    self._store = None  # which closes it
        finally:
            self._abandon()

    def put(self, draft: str, name: str, options: list[str]) -> None:
        with self._step():
            source = gdal.OpenEx(draft, gdal.OF_VECTOR)
            rows = source.GetLayer(0)
            for index in reversed(range(self._store.GetLayerCount())):
                if self._store.GetLayer(index).GetName().lower() in (name.lower(), rows.GetName()):
                    self._store.DeleteLayer(index)
        with self._step():
            layer = self._store.CreateLayer(name, rows.GetSpatialRef(), rows.GetGeomType(), options)
            layer.CreateFields(rows.schema)
            for row in rows:
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetFrom(row)
                feature.SetFID(row.GetFID())
                if layer.CreateFeature(feature):
                    raise RuntimeError(gdal.GetLastErrorMsg())
            layer.SyncToDisk()  # or its index would be made after the transaction

    def _veil(self) -> list[str]:
        """Hide each table and trigger behind a temporary one. Returns the SQL that undoes that.

        On a full disk SQLite ends the transaction by itself, but GDAL goes on deleting, now for
        good. With the veils lifted inside the transaction, they return when it fails.
        """
        self._sql("PRAGMA temp_store = MEMORY")
        self._sql("CREATE TEMP VIEW powerline_veil AS SELECT 1")
        unveiling = []
        listed = "SELECT type, name FROM sqlite_master WHERE name NOT LIKE 'sqlite%'"
        for kind, name in self._sql(listed):
            quoted = '"' + name.replace('"', '""') + '"'
            if kind == "table":
                self._sql(f"CREATE TEMP VIEW {quoted} AS SELECT 1")
                unveiling.append(f"DROP VIEW temp.{quoted}")
            elif kind == "trigger":
                idle = "INSTEAD OF INSERT ON powerline_veil BEGIN SELECT 1; END"
                self._sql(f"CREATE TEMP TRIGGER {quoted} {idle}")
                unveiling.append(f"DROP TRIGGER temp.{quoted}")
        return unveiling

    def _sql(self, statement: str) -> list[list[Any]]:
        result = self._store.ExecuteSQL(statement)
        if result is None:
            return []
        rows = [list(row.items().values()) for row in result]
        self._store.ReleaseResultSet(result)
        return rows

    @contextmanager
    def _step(self) -> Iterator[None]:
        with gdal_errors(lambda why: str(unwritable(self._label, self._path, why))):
            yield

    def _abandon(self) -> None:
        if self._store is not None:
            with suppress(RoutingError), self._step():
                self._store.RollbackTransaction()
            with suppress(RoutingError), self._step():
                self._store = None
