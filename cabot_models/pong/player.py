"""The five subnets that play Pong (Nadh and Huyck 2010, section 4.1), with their eye and hand."""

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from cabot import (
    FLIF,
    AllToAll,
    Correlational,
    DistanceBiased,
    Explicit,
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
    autapses: bool


class Between(Plastic):
    fan_out: int = Field(ge=0, le=CELLS)
    inhibitory_fan_out: int | None = Field(None, ge=0, le=CELLS)  # or else as `fan_out`


class Relay(Strict):
    """The fixed synapses within a subnet that only passes signals on."""

    inhibitory: float = Field(ge=0, le=1)
    sparseness: float = Field(ge=0.01)


class Relays(Strict):
    """What the paper has in vision, control and inter, and our own player does without."""

    receptor: FLIF
    court: int = Field(ge=1, le=SIDE - FIELD)
    weight: float = Field(gt=0, le=100)
    vision: Relay
    control: Relay
    inter: Relay


class PlayerConfig(Strict):
    relays: Relays | None = None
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
        relays = config.relays
        self.vision = net.subnet("vision", SIDE * SIDE, relays.receptor if relays else FLIF())
        self.control = net.subnet("control", CONTROL_CELLS, config.control)
        self.inter = net.subnet("inter", CELLS, config.inter)
        self.paddle = net.subnet("paddle", CELLS, config.paddle)
        self.ball = net.subnet("ball", CELLS, config.ball)
        self._currents: NDArray[np.float32] | None = None
        if relays:  # as in the authors' program, a lit receptor gets from one to two thresholds
            spread = net.rng("pong currents").uniform(1, 2, SIDE * SIDE)
            self._currents = (relays.receptor.threshold * spread).astype(np.float32)
        self._connect_sight(net, config)
        self._connect_memory(net, config)
        self.sim = Simulator(net, learning=learning)

    def set(self, mode: Mode) -> None:
        self.sim.drive(self.control, mode.value)

    def see(self, picture: NDArray[np.bool_]) -> float | None:
        """Run one cycle. Return the height of the middle spike in paddle, if there is one."""
        if self._currents is None:
            self.sim.clamp(self.vision, picture.ravel())
        else:
            self.sim.drive(self.vision, self._currents * picture.ravel())
        self.sim.step()
        spikes = self.sim.fired(self.paddle)
        return int(spikes[len(spikes) // 2]) / COLUMNS if len(spikes) else None

    def _connect_sight(self, net: Network, config: PlayerConfig) -> None:
        """Fixed synapses. They carry rows to rows, and none leads from ball to paddle."""
        pixels = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
        edges = FIELD, FIELD + config.relays.court if config.relays else SIDE
        field, court, _ = (self.vision[part.ravel()] for part in np.hsplit(pixels, edges))
        excites = self._connect_relays(net, config)
        for source, target in (field, self.inter), (court, self.ball), (self.inter, self.paddle):
            weights = config.relay * excites[source.subnet][source.indices]
            net.connect(source, target, _by_rows(_rows_apart() == 0, weights))
        blinders = self.control[~excites[self.control]] if config.relays else self.control
        net.connect(blinders, self.inter, Random(-config.blinding, fan_out=FAN_OUT))
        # What is seen puts out what is only recalled, so that a bad habit can be unlearnt.
        net.connect(self.inter, self.paddle, Random(-config.override, fan_out=FAN_OUT))

        # A missed ball lifts the blindfold, though only from the rows around it.
        wall = self.vision[pixels[:, 0]]
        net.connect(wall, self.control, AllToAll(SILENCE))
        far = _rows_apart() > config.spotlight
        net.connect(wall, self.inter, _by_rows(far, np.full(SIDE, SILENCE)))

    def _connect_relays(
        self, net: Network, config: PlayerConfig
    ) -> dict[Subnet, NDArray[np.bool_]]:
        """Wire vision, control and inter within, and say which of their neurons are excitatory."""
        subnets = self.vision, self.control, self.inter
        excites = {subnet: np.ones(len(subnet), np.bool_) for subnet in subnets}
        if relays := config.relays:
            rng = net.rng("pong relays")
            for subnet, relay, columns in (
                (self.vision, relays.vision, SIDE),
                (self.control, relays.control, COLUMNS),
                (self.inter, relays.inter, COLUMNS),
            ):
                size = len(subnet)
                excites[subnet] = rng.random(size) >= relay.inhibitory
                shape = size // columns, columns
                torus = DistanceBiased(1, shape, relay.sparseness, config.within.radius)
                sources, targets, _ = torus.expand(Layout(size, size, rng))
                weights = np.where(excites[subnet][sources], relays.weight, -relays.weight)
                kept = (sources != targets) | config.within.autapses
                net.connect(subnet, subnet, Explicit(sources[kept], targets[kept], weights[kept]))
        return excites

    def _connect_memory(self, net: Network, config: PlayerConfig) -> None:
        """Weak random synapses within and between ball and paddle, all of which learn."""
        rng = net.rng("pong synapses")
        inhibitory = {each: rng.random(CELLS) < config.inhibitory for each in ("ball", "paddle")}

        def connect(source: Subnet, target: Subnet, pattern: Connector, kind: Plastic) -> None:
            layout = Layout(CELLS, CELLS, rng)
            exciting = inhibiting = pattern.expand(layout)
            if isinstance(kind, Between) and kind.inhibitory_fan_out is not None:
                inhibiting = Random(1, fan_out=kind.inhibitory_fan_out).expand(layout)
            for (sources, targets, _), sign, rule in (
                (exciting, 1, kind.excitation),
                (inhibiting, -1, kind.inhibition),
            ):
                own = inhibitory[source.name][sources] == (sign < 0)
                if isinstance(kind, Within) and not kind.autapses:
                    own &= sources != targets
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


def _by_rows(joined: NDArray[np.bool_], weights: NDArray[Any]) -> Explicit:
    """From each source, with its own weight, to every neuron of the rows joined to its row."""
    rows, targets = np.nonzero(joined.repeat(COLUMNS, axis=1))
    width = len(weights) // SIDE
    sources = (rows[:, None] * width + np.arange(width)).ravel()
    return Explicit(sources, targets.repeat(width), weights[sources])
