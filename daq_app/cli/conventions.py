"""What all commands share: option groups, `--json` and printing."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, get_type_hints

import typer

from daq_app.cli.printing import deliver as deliver
from daq_app.cli.printing import print_outcome as print_outcome
from daq_app.cli.printing import print_table as print_table
from daq_app.cli.printing import stderr as stderr
from daq_app.cli.printing import stdout as stdout
from daq_app.system.outputs import claim_output

check_new_file = claim_output

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]
OverwriteFlag = Annotated[bool, typer.Option("--overwrite", help="Replace the output file if it exists.")]


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Spread each parameter whose type is a plan, or a dataclass of annotated options, into those options."""
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in _spread(command)]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        _call(command, given)

    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {p.name: p.annotation for p in parameters}
    return gathered


def _groups(target: Callable[..., Any]) -> dict[str, Any]:
    hints = get_type_hints(target, include_extras=True)
    return {
        name: hint
        for name, hint in hints.items()
        if isinstance(hint, type) and (dataclasses.is_dataclass(hint) or hasattr(hint, "kinds"))
    }


def _spread(target: Any) -> list[inspect.Parameter]:
    if hasattr(target, "kinds"):
        return [
            _option_of(target, name) for name in sorted(target.kinds(), key=target.listed_last.__contains__)
        ]
    groups = _groups(target)
    own = [p for p in inspect.signature(target).parameters.values() if p.name not in groups]
    return own + [p for group in groups.values() for p in _spread(group)]


def _option_of(plan: Any, name: str) -> inspect.Parameter:
    """Values reach the plan as they were typed, and None if they were not, so that it alone judges them."""
    from daq_app.options.fields import Flag, Repeated
    from daq_app.options.model import flag_of

    kind, default = plan.kinds()[name], plan.default_of(name)
    names = [flag_of(each) for each in (name, kind.also) if each]
    if isinstance(kind, Flag):
        names[0] += f"/{flag_of(kind.opposite)}" * bool(kind.opposite)
        hint: Any = Annotated[bool, typer.Option(*names, help=kind.help)]
    elif isinstance(kind, Repeated):
        hint, default = (
            Annotated[list[str] | None, typer.Option(*names, metavar=kind.placeholder, help=kind.help)],
            None,
        )
    else:
        note = "" if default is None else f"  [default: {kind.show(default).replace('; ', ',')}]"
        note += "  [required]" * plan.model_fields[name].is_required()
        hint = Annotated[str | None, typer.Option(*names, metavar=kind.placeholder, help=kind.help + note)]
        default = None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint)


def _call(target: Callable[..., Any], given: Mapping[str, Any]) -> Any:
    if hasattr(target, "kinds"):
        return target(**{name: given[name] for name in target.kinds()})
    groups, names = _groups(target), inspect.signature(target).parameters
    return target(**{name: _call(groups[name], given) if name in groups else given[name] for name in names})
