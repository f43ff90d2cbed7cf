"""Vision: from a sheet of light levels to what is where (Huyck et al. 2011, section 3.2).

    input ─→ bipolar → retina → v1 ──────────────────→ objects → ports
      ↳ horizontal ↗          ↳ v1_lines → gratings ↗

It is feed-forward: a port is right as many cycles after the receptors as its lag, and then steady.
"""

from cabot.circuits import Circuit
from cabot_common.files import InputError, Settings
from cabot_common.scene import KINDS as KINDS, PATTERNS as PATTERNS, SHAPES as SHAPES
from subsystems.panels import shows
from subsystems.vision.config import VisionConfig
from subsystems.vision.doorways import build_doorways
from subsystems.vision.gratings import build_grain
from subsystems.vision.maps import SIDE as SIDE, Maps
from subsystems.vision.objects import ENDS, GRAINS, build_objects
from subsystems.vision.panels import PANELS
from subsystems.vision.ports import WHERE as WHERE, Ports
from subsystems.vision.receptors import build_contrast
from subsystems.vision.retina import build_retina
from subsystems.vision.sights.memory import SightMemory
from subsystems.vision.sights.shifter import Shifter
from subsystems.vision.sights.signs import build_signs
from subsystems.vision.v1 import build_v1

DESIGNED_FOR = 50  # cells along each side of the eye


@shows(*PANELS)
def build(circuit: Circuit, settings: Settings) -> None:
    _refuse_other_scenes()
    config = settings.get("vision", VisionConfig)
    maps = Maps(circuit)
    contrast = build_contrast(maps, config)
    retina = build_retina(maps, contrast, config.retina)
    v1 = build_v1(maps, retina, config)
    grain = {way: build_grain(maps, retina, config.gratings, way) for way in GRAINS.values()}
    signs = build_signs(maps, retina.black, contrast.blinding)
    doorways = build_doorways(maps, retina, v1, signs, config.where)
    objects = build_objects(maps, retina.figure, v1, grain, doorways, config)

    ports = Ports(maps, config.where)
    ports.sighted(contrast.enough, retina.specks, retina.holes)
    ports.objects(objects)
    ports.doorways(doorways)
    ports.sizes(retina, doorways)
    ports.near(retina, v1, doorways.corridor)
    ports.obstacles(v1, signs, doorways.corridor)
    ports.signs(signs, doorways.corridor)

    memory = SightMemory(maps, config.sights)
    planes = [contrast.black, contrast.deep, contrast.dim, *contrast.shades]
    memory.wire(Shifter(maps, signs, memory.attending).sheet(planes, memory.storing), retina.specks)
    circuit.monitor(circuit.input("control.interrupt"))


def _refuse_other_scenes() -> None:
    if SIDE != DESIGNED_FOR:
        raise InputError(
            f"cabot_common/scene.py: EYE_CELLS is {SIDE}, but vision's fields are designed for "
            f"{DESIGNED_FOR}; put it back, or give the agent a vision of your own"
        )
    if differing := sorted({*SHAPES, *PATTERNS} ^ {*ENDS, *GRAINS}):
        raise InputError(
            f"cabot_common/scene.py and subsystems/vision/objects.py differ on "
            f"{', '.join(differing)}: every shape and pattern needs a detector there"
        )
