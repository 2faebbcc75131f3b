"""The flags that several commands share."""

from collections.abc import Callable
from inspect import Parameter, signature
from pathlib import Path
from types import GenericAlias
from typing import Annotated, Any

import typer

from markertrack.run.options import flags_of

Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write into.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
SensorRate = Annotated[float | None, typer.Option(metavar="HZ", help="The rate of a log with no clock.")]
Channel = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN=ROLE", help="Overrule a column's guessed role; time is one.")
]


def taking(options: type, *only: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command that takes `**flags` a flag for each of the options. One that is not given is None."""

    def declare(command: Any) -> Any:
        own = signature(command)
        parameters = [each for each in own.parameters.values() if each.kind is not each.VAR_KEYWORD]
        for name in only or flags_of(options):
            flag = flags_of(options)[name]
            kind = GenericAlias(list, flag.typed_as) if flag.repeats else flag.typed_as
            default = typer.Option(None, f"--{name.replace('_', '-')}", metavar=flag.metavar or None, help=flag.help)
            parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=kind | None))
        command.__signature__ = own.replace(parameters=parameters)
        return command

    return declare


def given(flags: dict[str, Any]) -> Any:
    return {name: value for name, value in flags.items() if value is not None}
