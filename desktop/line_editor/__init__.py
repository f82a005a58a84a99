"""The map tool and the panel with which a planner edits a layer of towers."""
