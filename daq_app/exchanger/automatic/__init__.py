"""A rig that sets itself: its heater under an interlock, and its flows by the flow meters."""
