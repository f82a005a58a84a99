"""Where a run's results go. Nothing reaches its destination until all of them are ready."""

from __future__ import annotations

import errno
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
)

from ....core.common.errors import RoutingError
from ....core.common.language import tr
from ...common.gdal_calls import gdal_errors
from ..display.arrival import Arrival
from ..display.styles import Style
from ..schemas.routes import Table
from .appending import append_table
from .databases import InUseError, add_tables, open_to_update
from .destinations import FOLDER, LAYER, RASTER, Destination, resolve, vector_driver
from .input_files import InputFiles, identities
from .rehearsal import files_of
from .replacing import displaced_by
from .spreadsheets import SPREADSHEETS, require_expendable, require_no_sheet_lost, require_plain
from .staging import Staging, renamed, require_replaceable, unwritable, writing
from .table_formats import fitted, is_points
from .tables_out import fields_in, fill, write_table

Warn = Callable[[str], None]
# Opening these could take long, and would name no further file.
_NOT_ASKED = (".csv", ".tsv", ".txt", ".xyz", ".gpkg", ".hgt", ".gz", ".zip")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Outputs:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm, self._values, self.context = algorithm, dict(values), context
        self._staging, self._inputs = Staging(), InputFiles([])
        self._latest = ""
        self._tables: dict[str, Table] = {}
        self._styles: dict[str, Style] = {}
        self._further: list[tuple[str, str, Style]] = []
        names = [definition.name() for definition in algorithm.destinationParameterDefinitions()]
        found = (resolve(algorithm, name, self._values, context) for name in names)
        self._destinations = {to.name: to for to in found if to}

    def wants(self, *names: str) -> bool:
        return any(name in self._destinations for name in names)

    def wants_nothing(self) -> bool:
        return not self._destinations

    def reserve(self, inputs: Iterable[str]) -> None:
        """Fail before the work if an output cannot be written, or would replace an input."""
        on_disk = [(to, to.path) for to in self._destinations.values() if to.path]
        self._inputs = InputFiles(inputs if on_disk else [], _referred_to)
        claimed: dict[object, list[Destination]] = {}
        for to, path in on_disk:
            for file in self._check(to, path):
                rivals = claimed.setdefault(next(identities(file)), [])
                # Layers of one run share a coordinate system, so they may share its file.
                if file.suffix != ".prj" and not all(_can_share(to, other) for other in rivals):
                    raise unwritable(to.name, file, tr("another output goes there too"))
                rivals.append(to)

    @property
    def input_files(self) -> set[Path]:
        return self._inputs.files

    def target(self, name: str) -> Path:
        return Path(self._destinations[name].path or "")

    def beside(self, name: str, target: Path) -> Path:
        """Where to write a further file that belongs to an output. Ask before any long work."""
        self._require_free(name, target)
        self._latest = name
        return self._staging.path_for(target, name)

    def file(self, name: str, style: Style | None = None) -> Path:
        """Where to write an output."""
        if style:
            self._styles[name] = style
        self._latest = name
        return self._staging.path_for(self.target(name), name)

    def blame(self, error: OSError) -> None:
        """If a disk is full, raise an error that names the output which was being written."""
        if self._latest and error.errno in _NO_ROOM:
            raise unwritable(self._latest, self.target(self._latest), error.strerror or "")

    def table(self, name: str, table: Table, style: Style) -> None:
        if self.wants(name):
            self._tables[name], self._styles[name] = table, style

    def load(self, source: str, title: str, style: Style) -> None:
        """Add a layer that is no output of its own to the project, when run from a dialog."""
        self._further.append((source, title, style))

    def publish(self, warn: Warn = lambda text: None) -> dict[str, Any]:
        asked = {name: to.path for name, to in self._destinations.items() if to.path}
        owners = self._stage_tables(warn)
        for name, target in self._staging.targets():
            if not (self._destinations[name].table and target.exists()):
                self._require_no_input(name, target)
        for name, path in asked.items():
            if self._destinations[name].kind != LAYER and path.suffix.lower() == ".xlsx":
                require_no_sheet_lost(path, self.file(name), name)
        self._staging.settle()
        # Last, since these cannot be taken back.
        results = {
            name: self._hand_to_qgis(name, warn)
            for name in self._tables
            if self._destinations[name].by_qgis
        }
        for names in self._by_file(name for name in self._tables if name not in owners | results):
            self._add_to_database(names, warn)
        taken = self._staging.publish({name: self.target(name) for name in asked})
        for name, path in asked.items():
            to = self._destinations[name]
            to.path = taken.get(owners.get(name, name), to.path)
            if to.path != path:
                warn(
                    tr(
                        "{label}: {asked} is in use, so the result was saved as {path}.",
                        label=name,
                        asked=path.name,
                        path=to.path,
                    )
                )
            if not to.by_qgis:
                results[name] = to.source
        self._announce(results, {asked[name]: path for name, path in taken.items()})
        return results

    def discard(self) -> None:
        self._staging.discard()

    def _check(self, to: Destination, path: Path) -> list[Path]:
        """Returns the files that the output will write."""
        if to.kind == FOLDER:
            self._staging.path_for(path / "new", to.name)
            return [path]
        files = [path]
        if to.kind in (LAYER, RASTER) and not to.by_qgis:
            definition = self._algorithm.parameterDefinition(to.name)
            files = files_of(to, path, definition.dataType() if to.kind == LAYER else None)
        if to.by_qgis or (to.table and path.exists()):
            self._inputs.require_spared(path, to.name, to.table)
            if path.exists():
                _require_updatable(to, path)
        else:
            for file in files:
                self._require_free(to.name, file)
            if to.remapping is not None and vector_driver(path) in SPREADSHEETS:
                require_plain(path, to.name)
            elif to.kind == LAYER and vector_driver(path) in SPREADSHEETS:
                require_expendable(path, to.name)
        if not to.by_qgis:
            self._staging.path_for(path, to.name)
        return files

    def _require_no_input(self, name: str, target: Path) -> None:
        for path in displaced_by(target):
            self._inputs.require_spared(path, name)

    def _require_free(self, name: str, target: Path) -> None:
        self._require_no_input(name, target)
        for path in displaced_by(target):
            require_replaceable(path, name)

    def _by_file(self, names: Iterable[str]) -> list[list[str]]:
        groups: dict[object, list[str]] = {}
        for name in names:
            groups.setdefault(next(identities(self.target(name))), []).append(name)
        return list(groups.values())

    def _stage_tables(self, warn: Warn) -> dict[str, str]:
        """Returns, for each layer that was staged, the first output that goes to its file."""
        owners = {}
        for names in self._by_file(n for n in self._tables if not self._destinations[n].by_qgis):
            first, path = names[0], self.target(names[0])
            if self._destinations[first].table and path.exists():
                if vector_driver(path) not in SPREADSHEETS:
                    continue
                require_plain(path, first)
                with writing(first, path):
                    shutil.copyfile(path, self.file(first))
            self._stage_together(names, path, warn)
            owners.update(dict.fromkeys(names, first))
        return owners

    def _stage_together(self, names: list[str], path: Path, warn: Warn) -> None:
        for name in names:
            self._destinations[name].path = path
            self._write(name, self.file(names[0]), warn)

    def _add_to_database(self, names: list[str], warn: Warn) -> None:
        """Into a file that has other tables; or, if that is locked, into a file of their own."""
        path, datums = self.target(names[0]), self.context.transformContext()
        try:
            add_tables(
                path, [(self._tables[n], self._destinations[n]) for n in names], datums, warn
            )
        except InUseError:
            self._stage_together(names, self._staging.free_name(path), warn)

    def _write(self, name: str, path: Path, warn: Warn) -> None:
        to = self._destinations[name]
        if to.remapping is None:
            write_table(self._tables[name], path, to, self.context.transformContext(), warn)
        else:  # a workbook may have been staged already, for another of its sheets
            parts = [path] if path.exists() else sorted(InputFiles([str(to.path)]).files)
            append_table(self._shielded(name, warn), parts, path, to, self.context)

    def _shielded(self, name: str, warn: Warn) -> Table:
        is_csv = vector_driver(self.target(name)) == "CSV"
        return fitted(self._tables[name], "CSV" * is_csv, self.context.transformContext(), warn)

    def _hand_to_qgis(self, name: str, warn: Warn) -> str:
        table = self._shielded(name, warn)
        layout = fields_in(table), table.shape, table.crs
        try:
            sink, made = self._algorithm.parameterAsSink(self._values, name, self.context, *layout)
            fill(sink, table)
        except QgsProcessingException as error:
            place = self._destinations[name].path or tr("its database")
            raise unwritable(name, place, str(error)) from None
        return str(made)

    def _announce(self, results: dict[str, str], moved: dict[Path, Path]) -> None:
        """Tell QGIS what to load, and how it is to look."""
        arrival = Arrival(self._algorithm.displayName())
        for name, style in self._styles.items():
            to, source, table = self._destinations[name], results[name], self._tables.get(name)
            if to.details:
                if to.titled_by_file:
                    to.details.name = to.table or self.target(name).stem
                if table and vector_driver(self.target(name)) == "GPX":
                    source += "|layername=" + ("waypoints" if is_points(table) else "tracks")
                self.context.addLayerToLoadOnCompletion(source, to.details)
            arrival.expect(self.context, source, style, table.crs if table else None)
        for source, title, style in self._further if self.context.project() else ():
            file, bar, options = source.partition("|")
            for asked, taken in moved.items():
                file = renamed(Path(file), asked, taken).as_posix()
            details = QgsProcessingContext.LayerDetails(title, self.context.project(), title)
            self.context.addLayerToLoadOnCompletion(file + bar + options, details)
            arrival.expect(self.context, file + bar + options, style)


def _can_share(one: Destination, other: Destination) -> bool:
    return bool(one.table and other.table) and one.table.casefold() != other.table.casefold()


def _require_updatable(to: Destination, path: Path) -> None:
    if vector_driver(path) in SPREADSHEETS:  # these are written anew
        require_replaceable(path, to.name)
        require_plain(path, to.name)
    elif not to.by_qgis:
        open_to_update(path, to.name)


def _referred_to(path: Path) -> list[str]:
    """The files that GDAL reads with this one."""
    suffix = path.suffix.lower()
    with suppress(RoutingError), gdal_errors(str):
        flags = gdal.OF_RASTER | gdal.OF_VECTOR * (suffix == ".vrt")
        if suffix not in _NOT_ASKED and (dataset := gdal.OpenEx(str(path), flags)):
            return list(dataset.GetFileList() or [])
    return []
