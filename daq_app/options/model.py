"""A model of options. A field is a typed attribute, annotated with its kind from `fields`."""

import copy
import inspect
import os
import re
from abc import ABC
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

from daq_app.options.fields import File, ProbeName, Text
from daq_app.problems import InputError


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


class Field(NamedTuple):
    kind: Text
    annotation: Any
    default: Any

    def is_required(self) -> bool:
        return self.default is inspect.Parameter.empty


class Options(ABC):
    """Checked when it is made, with the same InputError for everyone. None stands for the default.

    It is frozen, and reads like a pydantic model. It is none, as that would slow every command's start.
    """

    __slots__ = ("__dict__", "model_fields_set")  # so that `vars` gives the fields alone
    model_fields: ClassVar[dict[str, Field]] = {}
    listed_last: ClassVar[tuple[str, ...]] = ()  # in a command's help
    model_fields_set: frozenset[str]

    def __init_subclass__(cls) -> None:
        cls.model_fields = {
            name: Field(hint.__metadata__[0], hint.__origin__, vars(base).get(name, inspect.Parameter.empty))
            for base in reversed(cls.__mro__)
            for name, hint in inspect.get_annotations(base).items()
            if hasattr(hint, "__metadata__")
        }

    def __init__(self, /, **given: Any) -> None:
        kinds, values = self.kinds(), {}
        names = {kind.also: name for name, kind in kinds.items() if kind.also} | {key: key for key in kinds}
        for key, value in given.items():
            if key not in names:
                import difflib  # slow to load

                meant = difflib.get_close_matches(key, kinds, 1)
                remedy = f"Did you mean {meant[0]}?" if meant else f"It takes {', '.join(kinds)}."
                raise InputError(f"{type(self).__name__} has no field “{key}”. {remedy}")
            if value is not None:
                values[names[key]] = kinds[names[key]].read(value, flag_of(names[key]))
        for name, field in type(self).model_fields.items():
            if field.is_required() and name not in values:
                raise InputError(f"{flag_of(name)} is missing; add it. {kinds[name].help}")
        vars(self).update(
            {name: values.get(name, field.default) for name, field in self.model_fields.items()}
        )
        self.model_fields_set = frozenset(values)
        self._check()

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.model_fields:
            raise AttributeError(f"{type(self).__name__} cannot be changed. Make a new one with this {name}.")
        super().__setattr__(name, value)

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        return ((name, getattr(self, name)) for name in self.model_fields)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Options) and type(other) is type(self) and dict(other) == dict(self)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={v!r}' for name, v in self.all_given().items())})"

    def model_copy(self, update: Mapping[str, Any] | None = None) -> Self:
        """The changes are not checked."""
        twin, changes = copy.copy(self), update or {}
        vars(twin).update(changes)
        twin.model_fields_set = self.model_fields_set.union(changes)
        return twin

    @classmethod
    def kinds(cls) -> dict[str, Text]:
        """Each field's label, help, unit and limits, by its name."""
        return {name: field.kind for name, field in cls.model_fields.items()}

    @classmethod
    def default_of(cls, name: str) -> Any:
        field = cls.model_fields[name]
        return None if field.is_required() else field.default

    @classmethod
    def from_table(cls, table: Mapping[str, Any], source: str, folder: Path = Path()) -> Self:
        """From a TOML table that `source` names in messages. Its paths start from `folder`."""
        kinds, values = cls.kinds(), dict(table)
        for name, value in table.items():
            kind = kinds.get(name) if isinstance(value, str) else None
            if isinstance(kind, File) or (isinstance(kind, ProbeName) and (folder / value).is_file()):
                values[name] = folder / value
        try:
            return cls(**values)
        except InputError as error:
            raise InputError(f"{source}: {cls.reworded(error, {name: name for name in kinds})}") from error

    def given(self, name: str) -> Any:
        """A field's value, or None if it was left to its default."""
        return getattr(self, name) if name in self.model_fields_set else None

    def refuse(self, applies_to: str, *names: str) -> None:
        """For fields that must not be given, as they apply only to something else."""
        if name := next((name for name in names if self.given(name) is not None), None):
            raise InputError(f"{flag_of(name)} applies only to {applies_to}. Leave it out.")

    def all_given(self) -> dict[str, Any]:
        """The fields that were given. A flag that stands at its default says nothing."""
        given = {name: value for name, value in self if name in self.model_fields_set and value != ()}
        return {
            name: v for name, v in given.items() if not (isinstance(v, bool) and v is self.default_of(name))
        }

    def table(self, as_given: bool = False) -> dict[str, Any]:
        """What differs from the defaults, or all that was given, in TOML's types."""
        return {
            name: os.fspath(value)
            if isinstance(value, Path)
            else list(value)
            if isinstance(value, tuple)
            else value
            for name, value in self
            if (name in self.model_fields_set if as_given else value != self.model_fields[name].default)
        }

    @staticmethod
    def reworded(error: object, words: Mapping[str, str]) -> str:
        """A message with other words for the fields in place of their options."""
        by_flag = {flag_of(name): word for name, word in words.items()}
        return re.sub(r"--\w+(-\w+)*", lambda flag: by_flag.get(flag[0], flag[0]), str(error))

    def _check(self) -> None:  # noqa: B027
        """Refuse what is wrong between fields. What needs a file is refused when the file is read."""
