"""Vision: from 50×50 light levels to what is where (Huyck et al. 2011, section 3.2).

    input → retina → v1 ────────────────→ objects → ports
                   → v1_lines → gratings ↗

It is feed-forward: the ports are right `LATENCY` cycles after a frame is driven, and then steady.
"""

from cabot.circuits import Circuit
from cabot_common.files import Settings
from subsystems.vision.config import VisionConfig
from subsystems.vision.gratings import build_gratings
from subsystems.vision.maps import SIDE as SIDE, Maps
from subsystems.vision.objects import (
    KINDS as KINDS,
    PATTERNS as PATTERNS,
    SHAPES as SHAPES,
    build_objects,
)
from subsystems.vision.ports import WHERE as WHERE, Ports
from subsystems.vision.retina import build_retina
from subsystems.vision.spans import DOORWAYS, build_doorway, build_figures
from subsystems.vision.v1 import build_v1

LATENCY = 8


def build(circuit: Circuit, settings: Settings) -> None:
    config = settings.get("vision", VisionConfig)
    maps = Maps(circuit)
    retina = build_retina(maps, config)
    v1 = build_v1(maps, retina, config.v1)
    grain = build_gratings(maps, retina, config.gratings)
    axes = build_objects(maps, v1, grain, config.objects)
    figures = build_figures(maps, retina, v1)

    ports = Ports(maps, config.where)
    ports.objects(axes, figures)
    ports.near(retina, figures)
    ports.obstacles(retina)
    ports.corridor(retina)
    for name in DOORWAYS:
        ports.doorway(name, build_doorway(maps, retina, name, config.where))
