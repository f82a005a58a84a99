"""The credit that data asks for."""

from __future__ import annotations

from collections.abc import Iterable


def credits_in(notes: Iterable[str]) -> list[str]:
    """What each note says from its © on, once."""
    return list(dict.fromkeys(note[note.index("©") :].strip() for note in notes if "©" in note))
