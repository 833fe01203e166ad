"""The `heatbench` command: gathers the subcommands and turns errors into exit statuses."""

import atexit
import gc
import glob
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from daq_app.cli import commands
from daq_app.cli.conventions import stderr
from daq_app.problems import InputError
from daq_app.system.outputs import begin_job
from daq_app.system.release import release_name
from drivers.roles import InstrumentError

GROUPS = {
    "cta": "The hot-wire bench: sweeps, tracking, calibration, velocity and temperature.",
    "exchanger": "The heat-exchanger rig: campaigns, monitoring, reduction and fitting.",
    "bench": "Set up and test a bench of real instruments.",
}


class _Group(TyperGroup):
    def get_command(self, context: Any, name: str) -> Any:
        if command := super().get_command(context, name):  # its whole summary, not one cut short
            command.short_help = " ".join((command.help or "").partition("\n\n")[0].split())
        return command


def build_app() -> typer.Typer:
    """Each module in `commands` offers `commands`, a Typer, and may name its `GROUP`."""
    # Rich's help prints a type beside each flag, and cuts long options' names short.
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        cls=_Group,
        context_settings={"max_content_width": 120},
    )
    groups = {
        name: typer.Typer(help=text, rich_markup_mode=None, cls=_Group, no_args_is_help=True)
        for name, text in GROUPS.items()
    }
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        groups.get(getattr(module, "GROUP", ""), app).add_typer(module.commands)
    for name, group in groups.items():
        app.add_typer(group, name=name)

    @app.callback(invoke_without_command=True)
    def heatbench(
        context: typer.Context,
        version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
    ) -> None:
        """Software for a heat-transfer laboratory. With no command, opens the start page."""
        if version:
            typer.echo(release_name())
            raise typer.Exit
        if context.invoked_subcommand is None:
            from daq_app.cli.window import open_start_page

            open_start_page(context)

    return app


def _start_quickly() -> None:
    """For a process of our own. Together these save a short command about a fifth of its time."""
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # else it opens every installed package's records
    gc.set_threshold(20_000)  # imports make many objects and little garbage
    atexit.register(gc.freeze)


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
        build_app()(args=arguments, prog_name="heatbench")
    except (InputError, InstrumentError, OSError) as error:
        stderr.print(f"Error: {error}", style="red")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        begin_job(active=False)
