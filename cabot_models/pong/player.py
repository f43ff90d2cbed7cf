"""The five subnets that play Pong (Nadh and Huyck 2010, section 4.1), with their eye and hand."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from cabot import (
    FLIF,
    AllToAll,
    Correlational,
    DistanceBiased,
    Explicit,
    Group,
    Network,
    Random,
    Simulator,
    Subnet,
)
from cabot.connectors import Connector, Layout
from cabot_common.files import Strict
from world.pong import FIELD, SIDE

COLUMNS = 10  # neurons for each row of the picture, in inter, paddle and ball
CELLS = SIDE * COLUMNS
CONTROL_CELLS = 200
FAN_OUT = 100  # of the fixed inhibitory synapses that have random targets
SILENCE = -100  # from each receptor at the wall


class Mode(IntEnum):
    """What the experimenter sets: the steady current into control."""

    WATCHING = 0  # control is silent, so the paddle is seen
    PRACTISING = 10  # control fires until a ball at the wall silences it
    TESTED = 10**9  # control fires whatever happens, so nothing teaches but its own play


class Plastic(Strict):
    """Synapses that learn. Those of inhibitory neurons have the opposite sign."""

    start: float = Field(gt=0, le=100)
    excitation: Correlational
    inhibition: Correlational


class Within(Plastic):
    sparseness: float = Field(ge=0.01)
    radius: int = Field(ge=1, le=20)


class Between(Plastic):
    fan_out: int = Field(ge=0, le=CELLS)


class PlayerConfig(Strict):
    control: FLIF
    inter: FLIF
    paddle: FLIF
    ball: FLIF
    relay: float = Field(ge=0, le=100)
    blinding: float = Field(ge=0, le=100)
    override: float = Field(ge=0, le=100)
    spotlight: int = Field(ge=0, le=SIDE)
    inhibitory: float = Field(ge=0, le=1)
    within: Within
    ball_to_paddle: Between
    paddle_to_ball: Between


class Player:
    """A network that is shown the picture, and whose spikes say where the paddle should be."""

    def __init__(self, config: PlayerConfig, seed: int, learning: bool) -> None:
        net = Network(seed)
        self.vision = net.subnet("vision", SIDE * SIDE)
        self.control = net.subnet("control", CONTROL_CELLS, config.control)
        self.inter = net.subnet("inter", CELLS, config.inter)
        self.paddle = net.subnet("paddle", CELLS, config.paddle)
        self.ball = net.subnet("ball", CELLS, config.ball)
        self._connect_sight(net, config)
        self._connect_memory(net, config)
        self.sim = Simulator(net, learning=learning)

    def set(self, mode: Mode) -> None:
        self.sim.drive(self.control, mode.value)

    def see(self, picture: NDArray[np.bool_]) -> float | None:
        """Run one cycle. Return the height of the middle spike in paddle, if there is one."""
        self.sim.clamp(self.vision, picture.ravel())
        self.sim.step()
        spikes = self.sim.fired(self.paddle)
        return int(spikes[len(spikes) // 2]) / COLUMNS if len(spikes) else None

    def _connect_sight(self, net: Network, config: PlayerConfig) -> None:
        """Fixed synapses. They carry rows to rows, and none leads from ball to paddle."""
        pixels = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
        field, court = (self.vision[part.ravel()] for part in np.hsplit(pixels, [FIELD]))
        for source, target in (field, self.inter), (court, self.ball), (self.inter, self.paddle):
            net.connect(source, target, _by_rows(source, _rows_apart() == 0, config.relay))
        net.connect(self.control, self.inter, Random(-config.blinding, fan_out=FAN_OUT))
        # What is seen puts out what is only recalled, so that a bad habit can be unlearnt.
        net.connect(self.inter, self.paddle, Random(-config.override, fan_out=FAN_OUT))

        # A missed ball lifts the blindfold, though only from the rows around it.
        wall = self.vision[pixels[:, 0]]
        net.connect(wall, self.control, AllToAll(SILENCE))
        net.connect(wall, self.inter, _by_rows(wall, _rows_apart() > config.spotlight, SILENCE))

    def _connect_memory(self, net: Network, config: PlayerConfig) -> None:
        """Weak random synapses within and between ball and paddle, all of which learn."""
        rng = net.rng("pong synapses")
        inhibitory = {each: rng.random(CELLS) < config.inhibitory for each in ("ball", "paddle")}

        def connect(source: Subnet, target: Subnet, pattern: Connector, kind: Plastic) -> None:
            sources, targets, _ = pattern.expand(Layout(CELLS, CELLS, rng))
            inhibits = inhibitory[source.name][sources]
            for own, sign, rule in (~inhibits, 1, kind.excitation), (inhibits, -1, kind.inhibition):
                synapses = Explicit(sources[own], targets[own], sign * kind.start)
                net.connect(source, target, synapses, rule)

        torus = DistanceBiased(1, (SIDE, COLUMNS), config.within.sparseness, config.within.radius)
        for source, target, between in (
            (self.ball, self.paddle, config.ball_to_paddle),
            (self.paddle, self.ball, config.paddle_to_ball),
        ):
            connect(source, source, torus, config.within)
            connect(source, target, Random(1, fan_out=between.fan_out), between)


def _rows_apart() -> NDArray[np.int64]:
    return abs(np.arange(SIDE)[:, None] - np.arange(SIDE))


def _by_rows(source: Group, joined: NDArray[np.bool_], weight: float) -> Explicit:
    """From every neuron of a row of the source to every neuron of the rows joined to it."""
    rows, targets = np.nonzero(joined.repeat(COLUMNS, axis=1))
    width = len(source) // SIDE
    sources = rows[:, None] * width + np.arange(width)
    return Explicit(sources.ravel(), targets.repeat(width), weight)
