"""A body of one's own: a lift. lift.toml makes an agent of it, with the pack in floors.toml.

python -m launch cabot3 --agent examples/lift.toml --say "go to floor three, then open the doors"
"""

from cabot.body import Body, Flag, OneOf, Senses, Truth

FLOORS = range(1, 6)


class Lift(Body):
    """It goes up or down a floor at a time, but only with its doors closed."""

    senses = {"floor": OneOf(FLOORS), "open": Flag()}
    actions = ("up", "down", "open", "close")
    constants = {"floors": len(FLOORS)}

    def __init__(self, settings):
        self.floor, self.open = 1, False

    def sense(self):
        return Senses(floor=self.floor, open=self.open)

    def act(self, action):
        if action in ("open", "close"):
            self.open = action == "open"
        elif not self.open:
            floor = self.floor + (1 if action == "up" else -1)
            self.floor = floor if floor in FLOORS else self.floor

    def truth(self):
        return Truth(floor=self.floor, open=self.open)
