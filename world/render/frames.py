"""What Panda3D's ShowBase would do for each frame, had the eye and the windows one."""

from panda3d import core as p3d


def render(engine: p3d.GraphicsEngine) -> None:
    """Draw a frame. Panda3D keeps every pose that it has drawn from until it is told to sweep."""
    engine.render_frame()
    p3d.TransformState.garbage_collect()
    p3d.RenderState.garbage_collect()
