"""Names that tell things apart."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import count


def distinct(names: Sequence[str]) -> list[str]:
    """Namesakes are numbered."""
    counts, taken, result = Counter(names), set(names), []
    for name in names:
        numbered = (f"{name} ({number})" for number in count(1))
        result.append(name if counts[name] == 1 else next(n for n in numbered if n not in taken))
        taken.add(result[-1])
    return result
