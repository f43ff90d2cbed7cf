"""A layout as a Panda3D scene, which is the same for the eye and for the window."""

from panda3d.core import NodePath

from world.layout import Layout
from world.render import marked, plain

LOOKS = {"plain": plain.paint, "marked": marked.paint}


def build_scene(layout: Layout, for_people: bool) -> NodePath:
    """Make a new scene graph, which needs no lights.

    Walls and the node named `ceiling` face inward only, so a camera outside looks into the rooms.
    """
    scene = NodePath("scene")
    scene.set_depth_test(True)
    scene.set_depth_write(True)
    LOOKS[layout.look.style](scene, layout, for_people)
    return scene
