"""The public surface of the installed package, as plain data.

`python -m tests.release.surface` prints it. A release keeps that output as `vN/surface.json`.
"""

import dataclasses
import enum
import inspect
import json
import typing

import typer.main

import sparqlcoref
from sparqlcoref.cli import app


def parameters(function):
    return [
        {
            "name": p.name,
            "kind": p.kind.name,
            "default": None if p.default is p.empty else repr(p.default),
        }
        for p in inspect.signature(function).parameters.values()
    ]


def describe(thing):
    if inspect.isfunction(thing):
        return {"parameters": parameters(thing)}
    if not inspect.isclass(thing):
        return {}
    if issubclass(thing, enum.Enum):
        return {"members": {member.name: member.value for member in thing}}
    if issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__]}
    public = {name: getattr(thing, name) for name in dir(thing) if not name.startswith("_")}
    return {
        "parameters": parameters(thing),
        "attributes": sorted({*public, *(field.name for field in dataclasses.fields(thing))}),
        "methods": {n: parameters(m) for n, m in public.items() if inspect.isfunction(m)},
    }


def choices(annotation):
    """Read from the annotation, because typer's own record of them differs between its versions."""
    parts = typing.get_args(annotation)
    if typing.get_origin(annotation) is typing.Literal:
        return list(parts)
    return [choice for part in parts for choice in choices(part)]


def command_line(command):
    options = [p for p in command.params if p.param_type_name == "option"]
    return {
        "arguments": [[p.nargs, p.required] for p in command.params if p not in options],
        "flags": {
            flag: {
                "takes_value": not p.is_flag,
                "repeatable": p.multiple,
                "required": p.required,
                "choices": choices(command.callback.__annotations__.get(p.name)),
            }
            for p in options
            for flag in (*p.opts, *p.secondary_opts)
        },
    }


def surface():
    program = typer.main.get_command(app)
    return {
        "names": {name: describe(getattr(sparqlcoref, name)) for name in sparqlcoref.__all__},
        "commands": {
            name: command_line(command)
            for name, command in {"": program, **program.commands}.items()
        },
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
