"""Commands whose options come from plans. They are made when first used, so that `--help` loads no plan."""

import inspect
from collections.abc import Callable
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

import typer
from typer.core import TyperCommand

from daq_app.cli.conventions import with_option_groups

Command = Callable[..., None]


def plan_command(commands: typer.Typer, **models: str) -> Callable[[Command], Command]:
    """`models` names each parameter's class, as `module:Class` under daq_app.plans or with its whole path."""

    def register(function: Command) -> Command:
        class Deferred(TyperCommand):
            @cached_property
            def _whole(self) -> Any:
                for name, model in models.items():
                    path = model if model.startswith("daq_app.") else f"daq_app.plans.{model}"
                    function.__annotations__[name] = resolve_name(path)
                alone = typer.Typer(add_completion=False, rich_markup_mode=None)
                alone.command()(with_option_groups(function))
                return typer.main.get_command(alone)

            # What the stand-in below brings is dropped.
            params = property(lambda self: self._whole.params, lambda self, _: None)
            callback = property(lambda self: self._whole.callback, lambda self, _: None)

        commands.command(function.__name__, cls=Deferred, help=inspect.getdoc(function))(lambda: None)
        return function

    return register
