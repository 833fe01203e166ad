"""Whole runs of both rigs while faults strike. `mishaps` and `deadlines` list what goes wrong."""
