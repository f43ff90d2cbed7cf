"""Saved brains and logs of releases 1.0.0 and 1.1.0."""

from collections.abc import Iterable
from typing import Any

from cabot_common.files import InputError


def saved_run(extra: dict[str, Any]) -> dict[str, Any]:
    """Format 1 of what a saved brain holds beside its network, in format 2.

    Its `body` was the world, the nerves and the text channel in one.
    """
    body = extra["body"]
    heading = body.get("heading")
    clamped = {"heading": f"body.heading.{heading}"} if heading else {}
    return extra | {
        "format": 2,
        "body": world_state(body["world"]),
        "nerves": {"on": body["on"], "clamped": clamped, "due": body["unfelt"]},
        "text": {key: body[key] for key in ("asked", "word", "said")},
    }


def world_state(state: Any) -> Any:
    """A world's state that names no look is of release 1.0.0, which had only the marked one."""
    if isinstance(state, dict) and "mirrored" in state and isinstance(state.get("layout"), dict):
        return state | {"layout": {"look": {"style": "marked"}} | state["layout"]}
    return state


def new_world(layout: Any, old: Any, ports: Iterable[str], source: object) -> Any:
    """The layout as a saved brain can see it: an eye of release 1.0.0 needs the marked look."""
    if old.look.style != "marked" or any(port.startswith("body.eye") for port in ports):
        return layout
    if layout.signs:
        raise InputError(
            f"{source}: a brain of release 1.0.0 needs the marked look, which has no"
            " signs; give a world without them"
        )
    return layout.marked()
