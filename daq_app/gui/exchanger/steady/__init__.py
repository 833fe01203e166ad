"""A log's steady periods in the window."""

HELP_TOPIC = "steady-state"
