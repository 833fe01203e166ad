"""The browser of sessions, and the page of a study."""

HELP_TOPIC = "studies"
