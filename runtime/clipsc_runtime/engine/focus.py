"""The focus stack: which module's agenda is run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..constructs.catalog import Module

if TYPE_CHECKING:
    from .engine import Engine


class FocusStack:
    """Modules, with the one that has the focus last."""

    def __init__(self, env: Engine) -> None:
        self.env = env
        self.modules: list[Module] = []

    def push(self, module: Module) -> None:
        modules = self.modules
        self.env.catalog.current = module
        self.env.runner.attention = True
        if modules and modules[-1] is module:
            return
        if "focus" in self.env.watching:
            origin = f" from {modules[-1].name}" if modules else ""
            self.env.write(f"==> Focus {module.name}{origin}\n")
        modules.append(module)

    def remove(self, module: Module) -> None:
        """Take the topmost occurrence of a module off the stack."""
        modules = self.modules
        position = len(modules) - 1
        while position >= 0 and modules[position] is not module:
            position -= 1
        if position < 0:
            return
        del modules[position]
        self.env.runner.attention = True
        uncovers = 0 < position == len(modules)
        if "focus" in self.env.watching:
            destination = f" to {modules[-1].name}" if uncovers else ""
            self.env.write(f"<== Focus {module.name}{destination}\n")
        if uncovers:
            self.env.catalog.current = modules[-1]

    def clear(self) -> None:
        while self.modules:
            self.remove(self.modules[-1])
