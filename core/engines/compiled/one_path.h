/* All that is compiled once for each vector width, with PATH and LANES defined. */
#include "vector.h"

#include "ground.h"
#include "rough.h"
#include "sweep.h"

#undef PATH
#undef LANES
