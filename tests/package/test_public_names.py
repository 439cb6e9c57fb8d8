"""Outside scripts rely on these. public.txt only grows: run this file after an addition."""

import inspect
from pathlib import Path

import spdp
import spdp.heuristics
import spdp.models
from spdp.cli._app import build_app

PINNED = Path(__file__).with_name("public.txt")


def signature(thing):
    """Names, kinds and defaults. Annotations are spelt differently by each version of Python."""
    full = inspect.signature(thing)
    bare = [p.replace(annotation=p.empty) for p in full.parameters.values()]
    return str(full.replace(parameters=bare, return_annotation=full.empty))


def names():
    for module in (spdp, spdp.models, spdp.heuristics):
        for name in sorted(module.__all__):
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            has_own = inspect.isfunction(getattr(thing, "__init__", None)) or inspect.isfunction(
                thing
            )
            yield path + (signature(thing) if has_own else "")
            for key, member in vars(thing).items() if inspect.isclass(thing) else ():
                if not key.startswith("_") and hasattr(member, "__get__"):
                    yield f"{path}.{key}" + (signature(member) if callable(member) else "")


def flags():
    group = build_app()
    for name, command in {"": group, **group.commands}.items():
        if not command.params:
            yield f"spdp {name}"
        for parameter in command.params:
            is_flag = parameter.opts[0].startswith("-")
            words = parameter.opts if is_flag else [parameter.metavar]
            default = [] if parameter.default in (None, ...) else [f"= {parameter.default}"]
            yield " ".join(filter(None, ["spdp", name, *words, *default]))


def is_optional(argument):
    return "=" in argument or argument == "*"


def still_holds(pinned, today):
    """A signature may gain arguments at its end, each with a default."""
    head = pinned.removesuffix(")") + ", "
    added = today.removeprefix(head).removesuffix(")").split(", ")
    return today == pinned or (today.startswith(head) and all(map(is_optional, added)))


def unpinned():
    pinned = PINNED.read_text().splitlines()
    return [line for line in [*names(), *flags()] if line not in pinned]


def test_every_public_name_signature_and_flag_is_pinned():
    assert unpinned() == []


def test_all_that_was_ever_pinned_still_holds():
    today, pinned = [*names(), *flags()], PINNED.read_text().splitlines()
    assert [old for old in pinned if not any(still_holds(old, line) for line in today)] == []


if __name__ == "__main__":
    PINNED.write_text(PINNED.read_text() + "".join(f"{line}\n" for line in unpinned()))
