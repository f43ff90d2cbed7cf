"""Flat-coloured polygons, gathered into one Panda3D node."""

from collections.abc import Iterable, Sequence

from panda3d import core as p3d

from world.space.geometry import Point, Rect, Segment

Colour = tuple[float, float, float, float]
Vertex = tuple[float, float, float]


class Mesh:
    """Convex polygons, each visible from the side on which its corners run anticlockwise."""

    def __init__(self, name: str) -> None:
        self._name = name
        columns = p3d.GeomVertexFormat.get_v3c4t2()
        self._data = p3d.GeomVertexData(name, columns, p3d.Geom.UH_static)
        self._places = p3d.GeomVertexWriter(self._data, "texcoord")
        self._vertices = p3d.GeomVertexWriter(self._data, "vertex")
        self._colours = p3d.GeomVertexWriter(self._data, "color")
        self._triangles = p3d.GeomTriangles(p3d.Geom.UH_static)

    def add(self, corners: Iterable[Vertex], colour: Colour, places: Sequence[Point] = ()) -> None:
        """Add a polygon, whose corners lie at `places` in its texture.

        With none, the texture lies on it by the metre, if it is level or along an axis.
        """
        first, corners = self._data.get_num_rows(), list(corners)
        is_level = len({z for _, _, z in corners}) == 1
        places = places or [(x, y) if is_level else (x + y, z) for x, y, z in corners]
        for corner, place in zip(corners, places, strict=True):
            self._vertices.add_data3(*corner)
            self._places.add_data2(*place)
            self._colours.add_data4(*colour)
        for index in range(first + 1, self._data.get_num_rows() - 1):
            self._triangles.add_vertices(first, index, index + 1)

    def node(self) -> p3d.NodePath:
        """Return the polygons as a node that keeps its own colours under any lights."""
        geom = p3d.Geom(self._data)
        geom.add_primitive(self._triangles)
        node = p3d.GeomNode(self._name)
        node.add_geom(geom, p3d.RenderState.make(p3d.ColorAttrib.make_vertex()))
        path = p3d.NodePath(node)
        path.set_light_off()
        return path


def rgba(code: str, opacity: float = 1) -> Colour:
    """Convert `#rrggbb`."""
    red, green, blue = (byte / 255 for byte in bytes.fromhex(code[1:]))
    return red, green, blue, opacity


def lit(colour: Colour, light: float) -> Colour:
    """A colour under so much light. Nothing is brighter than white."""
    red, green, blue = (min(part * light, 1) for part in colour[:3])
    return red, green, blue, colour[3]


def upright(segment: Segment, low: float, high: float) -> list[Vertex]:
    """The corners of a face that stands on a segment and looks inward."""
    start, end = segment.start, segment.end
    return [(*end, low), (*start, low), (*start, high), (*end, high)]


def level(rect: Rect, height: float) -> list[Vertex]:
    """The corners of a face that looks up."""
    return [(x, y, height) for x, y in rect.corners]
