# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The compiled engine. `core/engines/kernels.py` states the contract.

One module, so that a platform needs one binary.
"""

include "queue.pxi"
include "rims.pxi"
include "labels.pxi"
include "search.pxi"
include "reader.pxi"
include "segments.pxi"
include "legs.pxi"
include "shapes.pxi"
include "sums.pxi"
include "spotting.pxi"
include "spotting_rough.pxi"
