"""This release's name, as sessions, reports and `--version` give it."""

VERSION = "0.3.0"  # as in pyproject.toml; asking the installed package would slow every start


def release_name() -> str:
    return f"HeatBench {VERSION}"
