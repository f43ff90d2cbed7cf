"""The 3D view: the scene, the two figures in it, and three cameras."""

import math

from panda3d import core as p3d

from world.layout import Layout
from world.render.eye import FIELD_OF_VIEW
from world.render.scene import build_scene
from world.space.geometry import EYE_HEIGHT
from world.space.movement import Pose
from world.window.figures import agent_figure, user_figure

WALK_SPEED = 4.0  # metres a second
TURN_SPEED = 110.0  # degrees a second
BODY_LAG, CAMERA_LAG = 0.09, 0.45  # seconds to close most of the gap to the true pose
ABOVE, RISE = 3.6, 0.35  # the following camera's height, and its gain for each metre back
AHEAD = 2.2  # metres from the agent to the spot that it looks at
BEHIND = 7.5, 6.5, 5.5, 4.5, 3.5, 2.5  # it takes the first from which no wall hides the agent
ASIDE = 18.0  # degrees round from straight behind, so that the agent hides nothing that it faces
WIDE_ANGLES = 70.0, 52.0  # across and down


class View:
    """Shows the agent gliding after its true pose, and lets the user walk."""

    def __init__(self, layout: Layout, region: p3d.DisplayRegion, agent: Pose) -> None:
        self.layout = layout
        self._obstacles = layout.obstacles
        at_shoulder, _ = self._obstacles.walk(agent.turned(25), -3)
        self.user = Pose.of(layout.user) if layout.user else at_shoulder
        self.agent = self._body = self._followed = agent
        self._behind = self._room_behind()
        self._region = region
        self._scene = build_scene(layout, for_people=True)
        self._scene.set_antialias(p3d.AntialiasAttrib.M_multisample)
        self._ceiling = self._scene.find_all_matches("**/ceiling")
        self._agent_figure, self._user_figure = agent_figure(), user_figure()
        for figure in self._agent_figure, self._user_figure:
            figure.reparent_to(self._scene)
        self._lens = p3d.PerspectiveLens()
        self._lens.set_near_far(0.1, 500)
        self._camera = self._scene.attach_new_node(p3d.Camera("view", self._lens))
        self._shown: object = None
        region.set_camera(self._camera)

    def jump(self, agent: Pose) -> None:
        """Put the agent somewhere at once."""
        self.agent = self._body = self._followed = agent

    def advance(self, seconds: float, ahead: int, leftward: int, camera: str) -> bool:
        """Let time pass while the user walks and turns. Return whether the picture has changed."""
        if ahead or leftward:
            turned = self.user.turned(leftward * TURN_SPEED * seconds)
            self.user, _ = self._obstacles.walk(turned, ahead * WALK_SPEED * seconds)
        self._body = _ease(self._body, self.agent, seconds / BODY_LAG)
        self._followed = _ease(self._followed, self.agent, seconds / CAMERA_LAG)
        gap = self._room_behind() - self._behind
        self._behind += gap if abs(gap) < 0.01 else gap * (1 - math.exp(-seconds / CAMERA_LAG))
        aspect = self._region.get_pixel_width() / max(self._region.get_pixel_height(), 1)
        now = self.user, self._body, self._followed, self._behind, camera, aspect
        shown, self._shown = self._shown, now
        if shown != self._shown:
            self._aim(camera, aspect or 1)
        return shown != self._shown

    def _room_behind(self) -> float:
        """Return how far back the following camera can be, and still see over the wall."""
        (x, y, _), (dx, dy) = self._followed, self._followed.turned(ASIDE).direction
        floor = self.layout.floor
        if (room := floor.room_at(x, y)) is None:
            return BEHIND[-1]
        rect, share = floor.rooms[room], 0.75
        clear = (far for far in BEHIND if rect.holds(x - share * far * dx, y - share * far * dy))
        return next(clear, BEHIND[-1])

    def _aim(self, camera: str, aspect: float) -> None:
        for figure, pose, eyes in (
            (self._agent_figure, self._body, "agent"),
            (self._user_figure, self.user, "user"),
        ):
            figure.set_pos_hpr(pose.x, pose.y, 0, pose.heading - 90, 0, 0)
            figure.show()
            if camera == eyes:
                figure.hide()
                self._camera.set_pos_hpr(figure, 0, 0, EYE_HEIGHT, 0, 0, 0)
        self._ceiling.show()
        if camera == "following":
            self._ceiling.hide()
            (x, y, _), (dx, dy) = self._followed, self._followed.turned(ASIDE).direction
            back = self._behind
            self._camera.set_pos(x - back * dx, y - back * dy, ABOVE + RISE * back)
            self._camera.look_at(x + AHEAD * dx, y + AHEAD * dy, 1)
        # However the window is shaped, at least these angles are in view.
        angles = (FIELD_OF_VIEW, FIELD_OF_VIEW) if camera == "agent" else WIDE_ANGLES
        across, down = (math.tan(math.radians(angle / 2)) for angle in angles)
        self._lens.set_fov(2 * math.degrees(math.atan(max(across, down * aspect))))
        self._lens.set_aspect_ratio(aspect)


def _ease(shown: Pose, true: Pose, lags: float) -> Pose:
    """Move part of the way to the true pose, and all of it once the rest would not show."""
    dx, dy = true.x - shown.x, true.y - shown.y
    turn = (true.heading - shown.heading + 180) % 360 - 180
    if math.hypot(dx, dy) < 0.01 and abs(turn) < 0.1:
        return true
    part = 1 - math.exp(-lags)
    return Pose(shown.x + part * dx, shown.y + part * dy, shown.heading + part * turn)
