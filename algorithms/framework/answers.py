"""Hands what a run found to the dialog that started it, which QGIS tells only of the outputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Answer(NamedTuple):
    table: Sequence[Sequence[str]] = ()  # a header, then rows
    sentences: Sequence[str] = ()
    warnings: Sequence[str] = ()
    headlines: Sequence[str] = ()  # those of the sentences that stand before the table
    meanings: Sequence[tuple[str, str]] = ()  # of the table's terms


_latest: dict[str, Answer] = {}


def post_answer(algorithm: str, answer: Answer) -> None:
    """Call it on the main thread as the run ends, so that no other run comes before the dialog."""
    _latest[algorithm] = answer


def take_answer(algorithm: str) -> Answer:
    return _latest.pop(algorithm, Answer())
