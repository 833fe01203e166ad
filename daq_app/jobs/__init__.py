"""The jobs that turn a file into results, each described once for the command line, the window and Python."""
