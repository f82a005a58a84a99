"""What a VRT hides: the files behind it, and the ground that none of them covers."""

from __future__ import annotations

import html
import os
import re
from typing import Any

from osgeo import gdal

_SOURCE = r"<(Source(?:Filename|Dataset))([^>]*)>([^<]*)</\1>"


def is_virtual(dataset: Any) -> bool:
    return bool(dataset.GetDriver().ShortName == "VRT")


def files_behind(dataset: Any) -> list[str]:
    files: list[str] = dataset.GetFileList() or []
    nested = [name for name in files[1:] if name.lower().endswith(".vrt")]
    return files + [file for name in nested for file in files_behind(gdal.Open(name))]


def unscaled_sources(dataset: Any) -> list[str]:
    """The files whose values a VRT shows as they are."""
    text = _text_of(dataset) if is_virtual(dataset) else ""
    if re.search(r"<(ScaleRatio|Exponent|LUT|PixelFunctionType)>|VRTRawRasterBand", text):
        return []
    return list(dict.fromkeys(_path_in(match, dataset) for match in re.finditer(_SOURCE, text)))


def showing_gaps(dataset: Any) -> Any:
    """A twin that holds NaN wherever no source has data. The VRT itself may hold zero there."""
    text = _with_nan(dataset)
    return gdal.Open(text) if text else None


def _with_nan(dataset: Any) -> str:
    text = _text_of(dataset) if is_virtual(dataset) else ""
    if not text or re.search(r'subClass="VRT(Raw|Derived|Pansharpened|Processed)', text):
        return ""

    def whole_source(match: re.Match[str]) -> str:
        path = _path_in(match, dataset)
        nested = _with_nan(gdal.Open(path)) if path.lower().endswith(".vrt") else ""
        return f"<{match[1]}>{html.escape(nested or path, quote=False)}</{match[1]}>"

    def over_nan(match: re.Match[str]) -> str:
        """Where a nested twin has a gap, the sources beneath it must show."""
        if "&lt;VRTDataset" not in match[2] or "<NODATA>" in match[2]:
            return match[0]
        return f"<ComplexSource{match[2]}<NODATA>nan</NODATA></ComplexSource>"

    for pattern, replacement in (
        (r"(?s)<(MaskBand|NoDataValue|HideNoDataValue|Overview|DstNoDataReal)>.*?</\1>", ""),
        (r"<SourceProperties[^>]*>", ""),
        (
            r'(<VRTRasterBand[^>]*dataType=")\w+("[^>]*>)',
            r"\1Float32\2<NoDataValue>nan</NoDataValue>",
        ),
        (r"(<WorkingDataType>)\w+", r"\1Float32"),
        (r'(<Option name="INIT_DEST">)[^<]*', r"\1nan"),
    ):
        text = re.sub(pattern, replacement, text)
    text = re.sub(_SOURCE, whole_source, text)
    return re.sub(r"(?s)<(SimpleSource|ComplexSource)(.*?)</\1>", over_nan, text)


def _text_of(dataset: Any) -> str:
    return str(dataset.GetMetadata("xml:VRT")[0])


def _path_in(source: re.Match[str], dataset: Any) -> str:
    path, own = html.unescape(source[3]), str(dataset.GetDescription())
    if 'relativeToVRT="1"' not in source[2]:
        return path
    own = os.path.realpath(own) if os.access(own, os.F_OK) else own
    folder = re.sub(r"[^/\\]*$", "", own)  # as text, since Path would spoil /vsizip//a.zip
    wrapper = re.match(r'[A-Z][A-Z\d_]+:(\d+:)?"?', path)  # as in NETCDF:"a.nc":b
    start = wrapper.end() if wrapper else 0
    return path[:start] + folder + path[start:]
