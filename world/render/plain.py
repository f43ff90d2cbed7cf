"""The plain look: open corridors, flush door frames, solids and signs, in their rooms' light."""

import math
import random
from itertools import product
from statistics import fmean

from panda3d import core as p3d

from world.layout import Layout
from world.render.mesh import Colour, Mesh, level, lit, rgba, upright
from world.render.signs import board
from world.render.solids import bands
from world.space.geometry import CEILING, TOLERANCE, Doorway, Point, Rect, Segment, Wall

WALL, FLOOR, OVERHEAD = rgba("#f5ebd1"), rgba("#debd8f"), rgba("#dad9d4")
FRAME, DARK_BAND, LIGHT_BAND = rgba("#140a05"), rgba("#0c0c12"), rgba("#c74224")
FRAME_WIDTH = 0.4
LAP = 0.15  # floor and ceiling run on behind the walls, or the renderer would leave cracks

CORRIDOR_LIGHT = 0.34  # of the mean of its two rooms: it has no lamp of its own
SUN = math.cos(math.radians(30)), math.sin(math.radians(30))  # faces that look so are brightest
WALL_SHADE, SOLID_SHADE = 0.22, 0.36  # the light that a face loses by looking the other way

TILE_SHADES = 0.85, 1.0
TILES = 16  # metres after which their shades repeat


def paint(scene: p3d.NodePath, layout: Layout, for_people: bool) -> None:
    """Add the layout to a scene. Only people see a door's frame in its corridor's `colour`."""
    floor, lights = layout.floor, {room.name: room.light for room in layout.rooms}
    tiled = layout.look.walls == "tiled"
    # Tiles only darken what they cover, so it starts brighter.
    gloss = 1 / fmean(TILE_SHADES) if tiled else 1
    ground, ceiling, walls, fittings = map(Mesh, ("floor", "ceiling", "walls", "fittings"))

    spaces = [(rect, lights[name]) for name, rect in floor.rooms.items()]
    frames: dict[tuple[Point, Point], Colour] = {}  # by a jamb, and the way that its wall looks
    for passage in floor.passages:
        door, entry = passage.door, passage.entry
        both = lights[door.room], lights[entry.room]
        light = CORRIDOR_LIGHT * min(fmean(both), 1.5 * min(both))  # and dimmer than either
        spaces.append((passage.rect, light))
        wall = lit(WALL, light * (1 - WALL_SHADE / 2))
        for side in passage.walls:
            walls.add(upright(side, 0, CEILING), lit(wall, gloss))
        tint = rgba(passage.colour) if for_people and passage.colour else FRAME
        frame = lit(tint, lights[door.room] * _shade(door.inward, WALL_SHADE))
        frames[door.start, door.inward] = frames[door.end, door.inward] = frame
        _add_lintel(fittings, door, frame, wall)
    for lap, (rect, light) in product((LAP, 0), spaces):
        area = Rect(rect.west - lap, rect.south - lap, rect.east + lap, rect.north + lap)
        ground.add(level(area, 0), lit(FLOOR, light * gloss))
        ceiling.add(level(area, CEILING)[::-1], lit(OVERHEAD, light))
    for stretch in floor.walls:
        if stretch.room is not None:
            colour = lit(WALL, lights[stretch.room] * gloss * _shade(stretch.inward, WALL_SHADE))
            _add_wall(walls, fittings, stretch, colour, frames)
    for thing in layout.solids:
        light = lights[floor.room_at(*thing.at) or ""]
        for corners, dark, facing in bands(thing):
            colour = DARK_BAND if dark else LIGHT_BAND
            fittings.add(corners, lit(colour, light * _shade(facing, SOLID_SHADE)))

    for mesh in ground, ceiling, walls, fittings:
        node = mesh.node()
        node.reparent_to(scene)
        if mesh in (ground, ceiling):
            # They hide nothing, and at a glancing angle their depth is too coarse to trust.
            node.set_bin("background", 0)
            node.set_depth_write(False)
        if tiled and mesh in (ground, walls):
            node.set_texture(_tiles())
            node.set_tex_scale(p3d.TextureStage.get_default(), 1 / TILES)
    for sign in layout.signs:
        light = lights[floor.room_at(*sign.at) or ""]
        board(sign, lit(FRAME, light), light, for_people).reparent_to(scene)


def _shade(facing: Point, loss: float) -> float:
    """The share of a room's light that falls on a face which looks this way."""
    return 1 - loss * (1 - facing[0] * SUN[0] - facing[1] * SUN[1]) / 2


def _add_lintel(mesh: Mesh, door: Doorway, front: Colour, back: Colour) -> None:
    corners = upright(door, CEILING - FRAME_WIDTH, CEILING)
    mesh.add(corners, front)
    mesh.add(corners[::-1], back)


def _add_wall(
    walls: Mesh,
    fittings: Mesh,
    wall: Wall,
    colour: Colour,
    frames: dict[tuple[Point, Point], Colour],
) -> None:
    """Add a stretch of wall, of which an end that meets a door is that door's jamb."""
    (x, y), (dy, dx) = wall.start, wall.inward

    def part(begin: float, end: float) -> list[tuple[float, float, float]]:
        ends = ((x + dx * metres, y - dy * metres) for metres in (begin, end))
        return upright(Segment(*ends), 0, CEILING)

    begin, end = 0.0, wall.length
    if frame := frames.get((wall.start, wall.inward)):
        begin = min(FRAME_WIDTH, end)
        fittings.add(part(0, begin), frame)
    if frame := frames.get((wall.end, wall.inward)):
        end = max(end - FRAME_WIDTH, begin)
        fittings.add(part(end, wall.length), frame)
    if end - begin > TOLERANCE:
        walls.add(part(begin, end), colour)


def _tiles() -> p3d.Texture:
    rng = random.Random("tiles")
    shades = (math.ceil(255 * rng.uniform(*TILE_SHADES)) for _ in range(TILES * TILES))
    texture = p3d.Texture("tiles")
    texture.setup_2d_texture(TILES, TILES, p3d.Texture.T_unsigned_byte, p3d.Texture.F_luminance)
    texture.set_ram_image(bytes(shades))
    texture.set_magfilter(p3d.SamplerState.FT_nearest)
    texture.set_minfilter(p3d.SamplerState.FT_nearest)
    return texture
