"""Gathers the subcommands."""

import importlib
import pkgutil
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from daq_app.cli import commands
from daq_app.system.release import release_name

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
