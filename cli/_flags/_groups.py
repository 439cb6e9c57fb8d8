"""Groups of flags. A command declares a group as one parameter, and is passed one value for it."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple

import typer

Command = Callable[..., None]


class Flag(NamedTuple):
    """`checks` are keywords of `typer.Option`. By default a flag is spelt like its name."""

    kind: Any
    metavar: str | None
    help: str
    checks: Mapping[str, Any] = {}
    spelling: str = ""


def spelt(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def flag_group(
    keyword: str, panels: Mapping[str, Mapping[str, Flag]], gather: Callable[..., Any]
) -> Callable[[Command], Command]:
    """A decorator that replaces the parameter `keyword` by the flags, by their titles in the help.

    The command is passed what `gather` returns when it is called with the flags that were given.
    """

    flags = [name for own in panels.values() for name in own]

    def declared(panel: str, name: str, flag: Flag) -> inspect.Parameter:
        option = typer.Option(
            flag.spelling or spelt(name),
            metavar=flag.metavar,
            help=flag.help,
            rich_help_panel=panel,
            **flag.checks,
        )
        return inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if flag.kind is bool else None,
            annotation=Annotated[flag.kind | None, option],
        )

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**values: Any) -> None:
            given = {name: value for name in flags if (value := values.pop(name)) is not None}
            command(**values, **{keyword: gather(**given)})

        signature = inspect.signature(command, eval_str=True)
        parameters = [value for name, value in signature.parameters.items() if name != keyword]
        parameters += [declared(title, *f) for title, own in panels.items() for f in own.items()]
        vars(wrapper)["__signature__"] = signature.replace(parameters=parameters)
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return wrapper

    return decorate
