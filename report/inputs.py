"""What a run was given: each value with its origin, the constraints, and the files' checksums."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..core.common.language import figure, tr
from ..core.common.progress import Progress, part
from .markup import Markup, joined, note, section, table, tag, warning_list, without_empty_columns

MOST_BYTES = 4 * 1024**3  # a national mosaic would take longer to read than the whole study
_CHUNK = 1024**2
_WORDY = ("layer", "filter", "label", "notes")
_PASSING = ("-shm", "-journal")  # SQLite's, which last only while a file is open


def note_sections(notes: Sequence[str]) -> list[Markup]:
    title = tag("h2", tr("Notes on the inputs"), id="notes")
    return [tag("section", title, *warning_list(notes))] if notes else []


def value_section(record: Sequence[Sequence[str]]) -> Markup:
    header = [tr("Parameter"), tr("Value"), tr("Where it came from")]
    return section(tr("Inputs"), table(header, record, "words values"))


def constraint_section(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> Markup:
    """As two tables, of numbers and of sources: together they would not fit across the page."""
    records = [dict(zip(columns, row)) for row in rows]
    plain = [name for name in columns if name not in _WORDY]
    header, *body = without_empty_columns([plain, *([r[name] for name in plain] for r in records)])
    wrapping = [Markup(joined([name]).replace("_", "_<wbr>")) for name in header]
    shared = {record["notes"] for record in records}
    common = shared.pop() if len(records) > 1 == len(shared) else ""
    sources = [
        [record["name"], "\n".join(_source_lines(record, "notes" if common else ""))]
        for record in records
    ]
    tables = table(wrapping, body, "dense constraints"), table(["name", "layer"], sources, "words")
    return section(tr("Constraints"), *tables, *[note(common)] * bool(common))


def _source_lines(record: dict[str, str], left_out: str) -> list[str]:
    layer, *more = (name for name in _WORDY if name != left_out)
    return [record[layer], *(f"{name}: {record[name]}" for name in more if record[name])]


def file_section(files: Iterable[Path], progress: Progress) -> Markup:
    """`files` may name some that do not exist."""
    sizes = {path: size for path in files if (size := _size_of(path))}
    checksums, done, total = {}, 0, min(sum(sizes.values()), MOST_BYTES)
    for path in sorted(sizes, key=lambda path: (sizes[path], path)):
        until = done + sizes[path]
        if until <= total:
            checksums[path] = _checksum(path, part(progress, done / total, until / total))
        done = until
    too_large = tr("no checksum: the inputs are too large")
    rows = [
        [joined([path, tag("div", checksums.get(path, too_large))]), figure(sizes[path])]
        for path in sorted(sizes)
    ]
    explained = tr(
        "A checksum is of the file as it was on disk during the run. It does not cover unsaved "
        "edits, and layers in memory, in a database or on a server have none."
    )
    listed = [table([tr("File, and its SHA-256"), tr("Bytes")], rows, "long")] if rows else []
    return section(tr("Files"), *listed, note(explained))


def _size_of(path: Path) -> int:
    try:
        return path.stat().st_size if path.is_file() and not path.name.endswith(_PASSING) else 0
    except OSError:
        return 0


def _checksum(path: Path, progress: Progress) -> str:
    digest = hashlib.sha256()
    try:
        with path.open("rb") as file:
            size = max(path.stat().st_size, 1)
            while chunk := file.read(_CHUNK):
                digest.update(chunk)
                progress(min(file.tell() / size, 1))
    except OSError:
        return tr("no checksum: the file could not be read")
    return tag("code", digest.hexdigest())
