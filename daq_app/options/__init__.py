"""Options that are described once, for the command line, the window and Python."""
