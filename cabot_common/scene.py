"""The facts on which the 3D world and the agent's eye must agree, each declared once.

World files and the map follow a change here. The renderer and vision are designed for each shape,
pattern and size, and so refuse one that they have no design for.
"""

EYE_CELLS = 50
"""Along each side of the eye's square frame."""

SHAPES = ("pyramid", "stalactite")
PATTERNS = ("striped", "barred")
KINDS = tuple(f"{pattern}_{shape}" for shape in SHAPES for pattern in PATTERNS)
"""Every solid object that the agent knows from birth, such as `striped_pyramid`."""
