"""The colours that the map styles and the report share."""

ROUTE_COLOURS = {"SPP": "#d7191c", "AQSPP": "#1f5fd6", "Alignment": "#101820"}
SERIES_COLOURS = ("#1f5fd6", "#e66101", "#1a9641", "#9b2fae", "#00a3a3", "#8c510a", "#d01c8b")
COST_RAMP = ("#fbf9ec", "#f6e3a1", "#f0b267", "#d9774a", "#9c3f3f")  # cheap to dear
FORBIDDEN_COLOUR = "#5b5470"
NO_TOWER_COLOUR = "#d98e04"
STRAIN_COLOURS = {"end": "#101820", "angle": "#ffd23f", "uplift": "#e0218a", "other": "#00c2d1"}
CONDUCTOR_COLOUR = "#e66101"
FINDING_COLOUR = "#e3001b"
CABLE_COLOUR = "#b5179e"
