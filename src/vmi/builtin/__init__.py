"""The core's stages, methods, bounds and generator, registered like any other plugin's."""

from vmi.plugin import Declaration, Generator, Method, Stage, hookimpl

STAGES: list[Stage] = []
METHODS: list[Method] = []
GENERATORS: list[Generator] = []


@hookimpl
def vmi_declare() -> list[Declaration]:
    return [*STAGES, *METHODS, *GENERATORS]
