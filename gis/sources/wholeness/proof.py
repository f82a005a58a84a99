"""Finds a layer's files, and the proof that suits each. No proof reads the features."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsMapLayer, QgsProviderRegistry

from ....core.common.errors import RoutingError
from ....core.common.language import tr
from ..paths import file_source
from . import raster_files, texts, vector_files
from .stored_file import CutShort, StoredFile

_RAW = "EHdr ERS RRASTER PAux ISCE ROI_PAC LAN GenBin MFF MFF2 GTX KRO BYN PNM PDS ISIS2 SNODAS"
# By GDAL's driver. The formats that are left out fail when they are opened or read.
_PROOFS: dict[str, Callable[[StoredFile], None]] = {
    "ESRI Shapefile": vector_files.require_shapefile,
    "MapInfo File": vector_files.require_mapinfo,
    "FlatGeobuf": vector_files.require_flatgeobuf,
    "DGN": vector_files.require_dgn,
    "GeoJSONSeq": texts.require_json_sequence,
    "DXF": texts.require_dxf,
    "CSV": texts.require_closed_row,
    "ENVI": raster_files.require_envi,
    "netCDF": raster_files.require_netcdf,
    "PCRaster": raster_files.require_pcraster,
    "JPEG": raster_files.require_jpeg,
    **dict.fromkeys(("OpenFileGDB", "FileGDB"), vector_files.require_geodatabase),
    **dict.fromkeys(("GML", "NAS", "GPX", "JML", "GeoRSS", "OSM"), texts.require_xml),
    **dict.fromkeys(("OGR_GMT", "Geoconcept", "XYZ"), texts.require_last_line),
    **dict.fromkeys(("SQLite", "GPKG", "MBTiles"), raster_files.require_sqlite),
    **dict.fromkeys(_RAW.split(), raster_files.require_outer_rows),
}
_IN_FOLDERS = "ESRI Shapefile", "MapInfo File", "FlatGeobuf"
_REMOTE = r"/vsi(?!zip|gzip|tar|mem)|://"


def require_whole(layer: QgsMapLayer) -> None:
    """Refuse a layer if one of its files is cut short."""
    provider, source = layer.providerType(), layer.source()
    if provider not in ("ogr", "gdal"):
        source = QgsProviderRegistry.instance().decodeUri(provider, source).get("path") or ""
    require_whole_source(source)


def require_whole_source(source: str) -> None:
    """Of a path with options. Call it first: QGIS pads a cut netCDF with zeros as it opens it."""
    chosen = re.search(r"\|layername=([^|]+)", source)
    try:
        with _quietly():
            _prove(source.partition("|")[0], chosen[1] if chosen else "", set())
    except CutShort as cut:
        raise RoutingError(
            tr(
                "“{name}” is cut short: part of it is missing from “{folder}”. Copy or download "
                "it again, with the files that go with it.",
                name=Path(cut.args[0]).name,
                folder=re.sub(r"^(/vsi\w+/)+|[{}]", "", cut.args[0]).rpartition("/")[0],
            )
        ) from None


def require_no_such_file(source: str) -> None:
    """For a layer that would not open: if its file is there, the fault is not in the path."""
    path = re.sub(r"^/vsi\w+/", "", source.partition("|")[0])
    if not (path and file_source(path, Path())):
        return
    with _quietly(), suppress(RuntimeError):
        if gdal.OpenEx(path) or gdal.OpenEx(f"/vsizip/{path}"):
            return
    raise RoutingError(
        tr(
            "“{name}” cannot be opened: it is cut short, damaged, or no map layer. Copy or "
            "download it again, with the files that go with it.",
            name=Path(path).name,
        )
    )


def _prove(source: str, layer_name: str, seen: set[str]) -> None:
    table = re.fullmatch(r'[A-Z][A-Z\d_]+:(?:"(.+)"|(.+)):[^:]*', source)  # NETCDF:"a.nc":b
    path = (table[1] or table[2] if table else source).replace("\\", "/")
    if path in seen or re.search(_REMOTE, path) or not (found := gdal.VSIStatL(path)):
        return
    seen.add(path)
    if (sidecar := StoredFile(f"{path}.aux.xml")).size:  # it may hold the scale, or no data
        texts.require_xml(sidecar)
    if path.lower().endswith((".tif", ".tiff")):  # a mosaic may have thousands
        return
    if path.lower().endswith((".zip", ".shz")) and not path.startswith("/vsizip/"):
        members = _members(f"/vsizip/{{{path}}}", layer_name)
    elif (driver := _driver_of(path)) in ("VRT", "OGR_VRT"):
        dataset = gdal.OpenEx(path)
        members = dataset.GetFileList() if dataset else []
    elif found.IsDirectory() and (
        driver in _IN_FOLDERS or (not driver and path.startswith("/vsi"))
    ):
        members = _members(path, layer_name)
    else:
        members = []
        # GDAL, or a header that makes no sense here, is left to refuse the file in its own way.
        with suppress(RuntimeError, LookupError, ValueError):
            if driver in _PROOFS and (driver != "OSM" or not path.lower().endswith(".pbf")):
                _PROOFS[driver](StoredFile(path))
    for member in members:
        with suppress(RuntimeError):
            _prove(member, "", seen)


def _members(folder: str, layer_name: str) -> list[str]:
    names = [name for name in gdal.ReadDir(folder) or [] if name not in (".", "..")]
    return [f"{folder}/{name}" for name in names if layer_name in ("", Path(name).stem)]


def _driver_of(path: str) -> str:
    driver = gdal.IdentifyDriverEx(path, gdal.OF_RASTER | gdal.OF_VECTOR)
    return str(driver.ShortName) if driver else ""


@contextmanager
def _quietly() -> Iterator[None]:
    """With nothing in the log, and no note left beside a packed file."""
    option = "CPL_VSIL_GZIP_WRITE_PROPERTIES"
    before = gdal.GetThreadLocalConfigOption(option, None)
    gdal.SetThreadLocalConfigOption(option, "NO")
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with suppress(RuntimeError):  # if another plugin has turned GDAL's exceptions on
            yield
    finally:
        gdal.PopErrorHandler()
        gdal.SetThreadLocalConfigOption(option, before)
