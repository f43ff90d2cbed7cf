"""A change to the scene's facts reaches every part, or is clearly refused."""

import subprocess
import sys

PROGRAM = """
from cabot_common import scene
{edit}
scene.KINDS = tuple(f"{{p}}_{{s}}" for s in scene.SHAPES for p in scene.PATTERNS)

from cabot_common.files import InputError
from subsystems.agent import build_agent
from world.layout import Layout
from world.local import LocalWorld

def look(pattern, shape):
    room = dict(name="hall", centre=(0, 0), size=(20, 20))
    thing = dict(pattern=pattern, shape=shape, at=(5, 0))
    layout = Layout.model_validate(dict(room=[room], object=[thing], agent=dict(at=(0, 0))))
    return LocalWorld(layout).look().frame.shape

for attempt in (
    lambda: look(scene.PATTERNS[-1], scene.SHAPES[0]),
    lambda: look(scene.PATTERNS[0], scene.SHAPES[-1]),
    lambda: any(scene.KINDS[-1] in name for name in build_agent(parts=["cognitive_map"]).labels),
    lambda: build_agent(parts=["vision"]),
):
    try:
        print(attempt())
    except InputError as error:
        print(error)
"""


def after(edit):
    command = [sys.executable, "-c", PROGRAM.format(edit=edit)]
    return subprocess.check_output(command, text=True, timeout=120).splitlines()


def test_a_new_shape_and_pattern():
    pattern, shape, mapped, vision = after(
        'scene.SHAPES += ("cube",); scene.PATTERNS += ("spotted",)'
    )
    assert "solids.py has no way to draw a spotted_pyramid" in pattern
    assert "solids.py has no way to draw a striped_cube" in shape
    assert mapped == "True"
    assert "objects.py differ on cube, spotted" in vision


def test_another_size_of_eye():
    frame, _, mapped, vision = after("scene.EYE_CELLS = 64")
    assert (frame, mapped) == ("(64, 64)", "True")
    assert "EYE_CELLS is 64, but vision's fields are designed for 50" in vision
