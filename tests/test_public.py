"""The public interface, which a release may add to and never change. tests/public.txt records it."""

import importlib
import inspect
import re

import typer

from searoom.cli import app

from support import ROOT, SETUPTOOLS


def listing_modules():
    for package, folder in SETUPTOOLS["package-dir"].items():
        for path in (ROOT / folder).rglob("*.py"):
            if re.search(r"^__all__ = ", path.read_text("utf-8"), re.MULTILINE):
                parts = path.relative_to(ROOT / folder).with_suffix("").parts
                yield importlib.import_module(".".join([package, *parts]).removesuffix(".__init__"))


def described(name, thing):
    thing = getattr(thing, "fn", thing)  # a flow
    if not (inspect.isfunction(thing) or inspect.isclass(thing)):
        yield name
        return
    arguments = (
        f"{'*' * (each.kind is each.KEYWORD_ONLY)}{each.name}{'=' * (each.default is not each.empty)}"
        for each in inspect.signature(thing).parameters.values()
        if each.name != "self" and not each.name.startswith("_")
    )
    yield f"{name}({', '.join(arguments)})"
    if inspect.isclass(thing):
        for member, value in vars(thing).items():
            if not member.startswith("_"):
                yield from described(f"{name}.{member}", value)


def interface():
    for module in listing_modules():
        for name in module.__all__:
            yield from described(f"{module.__name__}.{name}", getattr(module, name))
    for name, command in typer.main.get_command(app).commands.items():
        yield f"searoom {name}"
        yield from (f"searoom {name} {option}" for each in command.params for option in each.opts if option[0] == "-")


def test_nothing_public_has_gone_and_nothing_new_is_public_by_chance():
    recorded, found = set((ROOT / "tests" / "public.txt").read_text().splitlines()), set(interface())
    assert sorted(recorded - found) == [], "these were promised. An argument with a default may be added last"
    assert sorted(found - recorded) == [], "add these to tests/public.txt if they are meant to stay for good"
