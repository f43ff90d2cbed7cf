"""The facts on which the 3D world and the agent's eye must agree, each declared once."""

EYE_CELLS = 50
"""Along each side of the eye's square frame."""

SHAPES = ("pyramid", "stalactite")
PATTERNS = ("striped", "barred")
KINDS = tuple(f"{pattern}_{shape}" for shape in SHAPES for pattern in PATTERNS)
"""Every solid object that the agent knows from birth, such as `striped_pyramid`."""
