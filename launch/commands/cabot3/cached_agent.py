"""The agent's description, kept in the user's cache under its seed, its settings and our code.

Only the command line uses it, since a program may have changed our modules after importing them.
"""

import hashlib
import time
import warnings
from pathlib import Path

import numpy as np

import cabot
import cabot_common
import subsystems
import world
from cabot import Network
from cabot.backend import cache
from cabot.backend.description import pack_network, unpack_network
from cabot.backend.wiring import compacted
from cabot_common.files import SHIPPED, Settings
from cabot_common.garbage import uncollected
from subsystems.agent import build_agent, is_shipped

IMPORTED = time.time() - 3  # a file that is newer may differ from the code that is running


@uncollected()
def cached_agent(seed: int, settings: Settings) -> Network:
    """As `build_agent`, with fewer projections. One that is warned of is described every time."""
    if not is_shipped(settings):
        return build_agent(seed, settings)
    key = hashlib.sha256(repr([seed, settings.changes, np.__version__]).encode())
    sources = _sources()
    for source in sources:
        key.update(hashlib.sha256(source.name.encode() + source.read_bytes()).digest())
    name = f"agent-{key.hexdigest()[:32]}"
    if found := cache.fetch(name, 1):
        return unpack_network(found[0].tobytes())

    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            net = build_agent(seed, settings)
    finally:
        for each in caught:
            warnings.warn(each.message, stacklevel=1)
    net.projections = compacted(net.projections)
    if not caught and all(source.stat().st_mtime < IMPORTED for source in sources):
        cache.keep(name, [np.frombuffer(pack_network(net), np.uint8)])
    return net


def _sources() -> list[Path]:
    folders = [Path(package.__path__[0]) for package in (cabot, cabot_common, subsystems, world)]
    paths = (path for folder in (*folders, SHIPPED) for path in sorted(folder.rglob("*.*")))
    return [path for path in paths if path.suffix in (".py", ".toml", ".plan") and path.is_file()]
