"""Make an agent's body. Only CABot3's own is given a world file; any other has its own world."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cabot_common.body import Body
from cabot_common.files import InputError, InputWarning, Settings, validate
from subsystems.declared import body_class
from world.body import Walker
from world.layout import Layout, load_layout
from world.local import WorldState

Where = Layout | str | Path | None
"""A layout, or the path of a world file."""


def make_body(settings: Settings, where: Where = None) -> Body:
    """The body that the settings name, in a world if it is one that takes a world."""
    kind = body_class(settings)
    if issubclass(kind, Walker):
        return kind(settings, load_layout(where) if isinstance(where, str | Path) else where)
    if where is not None:
        raise InputError(f"the body {kind.__name__} has a world of its own; give no other")
    return kind(settings)


def body_for(settings: Settings, state: Mapping[str, Any], source: str) -> Body:
    """A body that is ready to take on a stored state."""
    walks = issubclass(body_class(settings), Walker)
    return make_body(settings, validate(state, WorldState, source).layout if walks else None)


def layout_of(body: Body) -> Layout | None:
    """The world that a body is in, if that is the 3D one."""
    return body.layout if isinstance(body, Walker) else None


def check_look(body: Body, ports: Mapping[str, object]) -> None:
    """Warn if the world has a look that the eye with these input ports was not made for."""
    marked = isinstance(body, Walker) and body.layout.look.style == "marked"
    if marked and any(port.startswith("body.eye") for port in ports):
        note = 'look.style: this agent cannot see doorways in the "marked" look; use "plain"'
        warnings.warn(note, InputWarning, stacklevel=3)
