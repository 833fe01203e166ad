"""The `heatbench` command: runs a subcommand, and turns errors into exit statuses."""

import atexit
import gc
import glob
import io
import os
import sys
from collections.abc import Sequence

from daq_app.cli.direct import run_directly
from daq_app.cli.printing import stderr
from daq_app.problems import InputError
from daq_app.system.outputs import begin_job
from drivers.roles import InstrumentError


def _start_quickly() -> None:
    """For a process of our own. Together these save a short command about a fifth of its time."""
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # else it opens every installed package's records
    gc.set_threshold(20_000)  # imports make many objects and little garbage
    atexit.register(gc.freeze)
    bytes(
        30_000_000
    )  # once glibc has freed so large a block, it reuses smaller ones rather than map new pages


def with_wildcards(arguments: Sequence[str]) -> list[str]:
    """What a Windows shell leaves undone. Typer would also take run[1].heatbench for run1.heatbench."""
    expanded = []
    for word in map(os.path.expanduser, arguments):
        is_pattern = "*" in word or "?" in word
        expanded += (is_pattern and sorted(glob.glob(word.replace("[", "[[]")))) or [word]  # noqa: PTH207
    return expanded


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page, which a pipe would get, has no Ω or α.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="namereplace")
    if arguments is None:
        _start_quickly()
        arguments = with_wildcards(sys.argv[1:]) if os.name == "nt" else None
    begin_job()
    try:
        if run_directly(sys.argv[1:] if arguments is None else arguments):
            sys.exit(0)
        from daq_app.cli.command_tree import build_app

        build_app()(args=arguments, prog_name="heatbench")
    except KeyboardInterrupt:
        sys.exit(130)
    except (InputError, InstrumentError, OSError) as error:
        stderr.print(f"Error: {error}", style="red")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        begin_job(active=False)
