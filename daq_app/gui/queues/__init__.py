"""Making a queue, and following it."""

HELP_TOPIC = "queue"
