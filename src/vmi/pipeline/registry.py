"""Finds plugins, and looks up what they declare by name."""

import functools
import logging
import threading
from collections.abc import Iterable
from typing import Any, TypeVar

import pluggy

from vmi.checking.plugin_rules import REGISTERED
from vmi.errors import InputError, PluginError, did_you_mean
from vmi.pipeline import hooks
from vmi.pipeline.declarations import KINDS, Declaration, Generator, Method, Stage, StageKind

D = TypeVar("D", Stage, Method, Generator)

logger = logging.getLogger("vmi")

_registered = REGISTERED
_registering = threading.RLock()


def register(plugin: object) -> None:
    """Add a plugin to every later call in this process; `plugins=` adds one to a single call.

    A plugin is a module or an object with `@hookimpl` functions, or a single stage, method or
    generator. Raises `PluginError` if it is wrong, or takes a name that is in use.
    """
    _installed()  # importing may register, and must not wait for the lock
    with _registering:
        if not any(plugin is known for known in _registered):
            Registry([plugin])
            _registered.append(plugin)


@functools.cache
def version() -> str:
    import importlib.metadata

    return importlib.metadata.version("vmi-planner")


@functools.cache
def _installed() -> tuple[tuple[str, object], ...]:
    """The plugins of the `vmi` entry points, the core's first; an exception for a broken one."""
    import importlib.metadata

    points = importlib.metadata.entry_points(group="vmi")
    loaded: list[tuple[str, object]] = []
    for point in sorted(points, key=lambda point: (not point.value.startswith("vmi."), point.name)):
        try:
            loaded.append((point.value, point.load()))
        except (Exception, SystemExit) as error:
            logger.debug("Plugin %s failed to import", point.value, exc_info=True)
            loaded.append((point.value, error))
    return tuple(loaded)


class Registry:
    """The installed and registered plugins, and any more that one call brings."""

    def __init__(self, plugins: Iterable[object] = ()) -> None:
        if isinstance(plugins, str) or not isinstance(plugins, Iterable):
            raise InputError("expected a list of plugins, stages or methods.", "plugins")
        self.manager = pluggy.PluginManager("vmi")
        self.manager.add_hookspecs(hooks)
        self.manager.register(hooks.StageCaller(), "vmi")
        self.stages: dict[str, dict[str, Stage]] = {kind: {} for kind in KINDS}
        self.methods: dict[str, Method] = {}
        self.generators: dict[str, Generator] = {}
        self.warnings: list[str] = []
        self._owners: dict[int, str] = {}
        for name, plugin in _installed():
            try:
                if isinstance(plugin, BaseException):
                    raise PluginError(f'The plugin "{name}" cannot be imported: {plugin!r}.')
                self._add(name, plugin)
            except PluginError as error:
                self.warnings.append(f"{error} It is left out.")
        for plugin in (*_registered, *plugins):
            self._add(_name_of(plugin), plugin)

    def owner(self, declaration: Declaration) -> str:
        """The name of the plugin that declared it."""
        return self._owners.get(id(declaration), "")

    def stage(self, kind: StageKind, name: str) -> Stage:
        noun = "bound" if kind == "bound" else f"{kind} stage"
        return self._find(self.stages[kind], name, noun, "method" if kind == "bound" else kind)

    def method(self, name: str) -> Method:
        return self._find(self.methods, name, "method", "method")

    def generator(self, name: str) -> Generator:
        return self._find(self.generators, name, "problem family", "family")

    def commands(self) -> list[tuple[str, object]]:
        """What each plugin adds to the command line, with its name. A failure is a warning."""
        added: list[tuple[str, object]] = []
        for hook in self.manager.hook.vmi_commands.get_hookimpls():
            try:
                commands: Any = hook.function()
                added += [(hook.plugin_name, command) for command in commands or ()]
            except (Exception, SystemExit) as error:
                logger.debug("Plugin %s gave no commands", hook.plugin_name, exc_info=True)
                self.warnings.append(
                    f'The commands of the plugin "{hook.plugin_name}" are left out: {error!r}.'
                )
        return added

    def _find(self, table: dict[str, D], name: str, noun: str, path: str) -> D:
        if not isinstance(name, str) or name not in table:
            sentences = [f'there is no {noun} "{name}".', did_you_mean(str(name), table)]
            raise InputError(" ".join(sentences + self.warnings), path)
        return table[name]

    def _add(self, name: str, plugin: object) -> None:
        if isinstance(plugin, Declaration):
            self._enter(name, [plugin])
        elif not self.manager.is_registered(plugin):
            try:
                self._enter(name, self._hook_up(name, plugin))
            except Exception as error:
                if self.manager.is_registered(plugin):
                    self.manager.unregister(plugin)
                if isinstance(error, PluginError):
                    raise
                raise PluginError(f'The plugin "{name}" cannot be used: {error}') from error

    def _hook_up(self, name: str, plugin: object) -> list[Declaration]:
        taken = self.manager.has_plugin(name)
        self.manager.register(plugin, f"{name} ({id(plugin)})" if taken else name)
        if not self.manager.get_hookcallers(plugin):
            raise TypeError("it has no function marked with @vmi.hookimpl.")
        self.manager.check_pending()
        self._check_arguments(plugin)
        implementations = self.manager.hook.vmi_declare.get_hookimpls()
        declared: list[Any] = [i.function() for i in implementations if i.plugin is plugin]
        return [declaration for group in declared for declaration in group or ()]

    def _check_arguments(self, plugin: object) -> None:
        for hook in self.manager.get_hookcallers(plugin) or ():
            passed = hook.spec.argnames if hook.spec else ()
            own = [i for i in hook.get_hookimpls() if i.plugin is plugin]
            if lost := [name for i in own for name in i.kwargnames if name in passed]:
                raise TypeError(
                    f'{hook.name} gives "{lost[0]}" a default, so pluggy would never pass it.'
                )

    def _enter(self, owner: str, declarations: list[Declaration]) -> None:
        tables = [self._table_for(declaration) for declaration in declarations]
        earlier: dict[tuple[int, str], Declaration] = {}
        for table, new in zip(tables, declarations, strict=True):
            holder = earlier.setdefault((id(table), new.name), table.get(new.name, new))
            if holder is not new:
                raise PluginError(
                    f'The plugin "{owner}" declares "{new.name}", '
                    f'a name that "{self.owner(holder) or owner}" already uses.'
                )
        for table, new in zip(tables, declarations, strict=True):
            table[new.name] = new
            self._owners.setdefault(id(new), owner)

    def _table_for(self, declaration: object) -> dict[str, Any]:
        if isinstance(declaration, Stage):
            return self.stages[declaration.kind]
        if isinstance(declaration, Method):
            return self.methods
        if isinstance(declaration, Generator):
            return self.generators
        raise TypeError(f"{declaration!r} is not a stage, a method or a generator.")


def _name_of(plugin: object) -> str:
    if isinstance(plugin, Stage | Generator):
        return str(getattr(plugin.function, "__module__", plugin.name))
    if isinstance(plugin, Method):
        return plugin.name
    return str(getattr(plugin, "__name__", type(plugin).__name__))
