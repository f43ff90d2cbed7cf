"""Pong for one player, on a court of 100×100 pixels. Rows count from the top."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from cabot_common.files import FieldError, Strict

SIDE = 100
FIELD = 5  # the columns at the left, in which the paddle moves
PADDLE_COLUMNS = slice(2, FIELD)  # only a missed ball reaches the wall behind them


class GameConfig(Strict):
    paddle: int = Field(ge=1, le=12)
    paddle_speed: float = Field(gt=0, le=SIDE)
    ball: int = Field(ge=1, le=20)
    ball_speed: float = Field(ge=0.1, le=FIELD)
    least_angle: float = Field(ge=0, le=60)
    greatest_angle: float = Field(ge=0, le=60)

    @model_validator(mode="after")
    def _angles_are_in_order(self) -> Self:
        if self.greatest_angle < self.least_angle:
            raise FieldError(("greatest_angle",), f"must be at least {self.least_angle:g}")
        return self


class Rally(NamedTuple):
    """How a rally ended: where the middles of the ball and of the paddle were, in rows."""

    hit: bool
    ball: float
    paddle: float


class Pong:
    """A rally ends when the ball reaches the paddle's field, and the next has a new angle.

    A missed ball goes on to the wall, and comes back from there.

    Attributes:
        ball: The height of its middle, from 0 at the top to `SIDE`.
        paddle: Likewise.
        pause: The cycles for which a missed ball lies at the wall.
    """

    def __init__(self, config: GameConfig, rng: np.random.Generator) -> None:
        self.config, self._rng = config, rng
        self.paddle = SIDE / 2
        self.ball = rng.uniform(config.ball / 2, SIDE - config.ball / 2)
        self.pause = 0
        self._left = float(FIELD)  # the ball's left edge
        self._missed = False
        self._lying = 0
        self._serve()

    def step(self, aim: float | None = None) -> Rally | None:
        """Move the paddle toward a height, or not at all, and the ball on by one cycle."""
        if aim is not None:
            half, speed = self.config.paddle / 2, self.config.paddle_speed
            self.paddle += _within(_within(aim, half, SIDE - half) - self.paddle, -speed, speed)
        if self._lying:
            self._lying -= 1
            return None
        self._fly()
        if self._across > 0 or self._left > (0 if self._missed else FIELD):
            return None
        if self._missed:
            self._left, self._missed, self._lying = 0, False, self.pause
            self._serve()
            return None
        self._left = FIELD
        rally = Rally(self.covers(self.paddle, self.ball), self.ball, self.paddle)
        self._missed = not rally.hit
        if rally.hit:
            self._serve()
        return rally

    def covers(self, paddle: float, ball: float) -> bool:
        """Whether a paddle and a ball at these heights share a row of the picture."""
        one, other = _span(paddle, self.config.paddle), _span(ball, self.config.ball)
        return one.start < other.stop and other.start < one.stop

    def picture(self) -> NDArray[np.bool_]:
        """The court, true where the ball or the paddle is."""
        size = self.config.ball
        pixels = np.zeros((SIDE, SIDE), np.bool_)
        pixels[_span(self.paddle, self.config.paddle), PADDLE_COLUMNS] = True
        pixels[_span(self.ball, size), _span(self._left + size / 2, size)] = True
        return pixels

    def _serve(self) -> None:
        angle = self._rng.uniform(self.config.least_angle, self.config.greatest_angle)
        self._across = self.config.ball_speed
        self._down = self._across * math.tan(math.radians(angle)) * int(self._rng.choice((-1, 1)))

    def _fly(self) -> None:
        size = self.config.ball
        self._left += self._across
        if self._left >= SIDE - size:
            self._left, self._across = SIDE - size, -self._across
        height = self.ball + self._down
        wall = _within(height, size / 2, SIDE - size / 2)
        self.ball = 2 * wall - height
        if wall != height:
            self._down = -self._down


def _span(middle: float, size: int) -> slice:
    first = math.floor(middle - size / 2 + 0.5)
    return slice(first, first + size)


def _within(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
