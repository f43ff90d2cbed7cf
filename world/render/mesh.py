"""Flat-coloured polygons, gathered into one Panda3D node."""

from collections.abc import Iterable

from panda3d import core as p3d

Colour = tuple[float, float, float, float]
Vertex = tuple[float, float, float]


class Mesh:
    """Convex polygons, each visible from the side on which its corners run anticlockwise."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._data = p3d.GeomVertexData(name, p3d.GeomVertexFormat.get_v3c4(), p3d.Geom.UH_static)
        self._vertices = p3d.GeomVertexWriter(self._data, "vertex")
        self._colours = p3d.GeomVertexWriter(self._data, "color")
        self._triangles = p3d.GeomTriangles(p3d.Geom.UH_static)

    def add(self, corners: Iterable[Vertex], colour: Colour) -> None:
        first = self._data.get_num_rows()
        for corner in corners:
            self._vertices.add_data3(*corner)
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
