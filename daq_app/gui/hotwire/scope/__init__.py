"""The live signal in the window."""

HELP_TOPIC = "velocity#look-at-the-signal"
