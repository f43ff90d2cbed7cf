"""Do a log's actions again with no agent, and check that they lead where the log says."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

from cabot_common.body import Body
from launch.runtime.log import Event

TOLERANCE = 1e-6


def first_misfit(body: Body, actions: Sequence[str], events: Iterable[Event]) -> Event | None:
    """The first action or outcome whose truth does not follow, for a body in the starting state."""
    for event in events:
        kind = event["event"]
        if kind in body.directives:
            body.direct(kind, **arguments_of(event))
        elif (kind == "outcome" and not _agrees(body.truth(), event)) or (
            kind == "action" and not _act(body, actions, event)
        ):
            return event
    return None


def arguments_of(directive: Event) -> dict[str, Any]:
    """The arguments of a logged directive."""
    return {key: value for key, value in directive.items() if key not in ("event", "cycle")}


def _act(body: Body, actions: Sequence[str], event: Event) -> bool:
    """Do the logged action. If the log leaves its size open, try each."""
    name = ".".join(filter(None, [event["action"], event.get("size")]))
    possible = [name] if name in actions else [a for a in actions if a.startswith(f"{name}.")]
    before = body.state() if len(possible) > 1 else None
    for action in possible:
        body.act(action)
        entry = {key: value for key, value in body.log_entry(action).items() if key in event}
        if _agrees(entry | body.truth(), event):
            return True
        if before:
            body.restore(before)
    return False


def _agrees(truth: dict[str, Any], event: Event) -> bool:
    return all(
        math.isclose(value, event[key], abs_tol=TOLERANCE)
        if isinstance(value, float) and isinstance(event.get(key), int | float)
        else plain(value) == event.get(key, ...)
        for key, value in truth.items()
    )


def plain(value: object) -> Any:
    """A value as the log would hold it."""
    return json.loads(json.dumps(value, default=str))
