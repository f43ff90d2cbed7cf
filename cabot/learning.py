"""Learning rules. The shipped ones are written as a user's own would be."""

import math
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from cabot import checks
from cabot.groups import Group
from cabot.terms import LONGEST_TAU, Synapse

LEAST_WEIGHT = 1e-20  # in size: a learnt weight keeps its sign, and is never subnormal
GREATEST_FACTOR = 1e18


@dataclass(frozen=True)
class Rule:
    """The base of every rule. Subclass it, as a frozen dataclass of numbers, to make your own.

    Each `on_` method is given a `Synapse`, and returns what its weight gains. Within a cycle they
    apply in the order below. They are called only to be compiled, and never while the network runs.
    """

    ceiling = checks.LARGEST

    def on_arrival(self, s: Synapse) -> Any:
        """A spike has just been delivered, and is not yet in the source's trace."""
        return 0

    def on_target(self, s: Synapse) -> Any:
        """The target has fired. That spike is not yet in its trace."""
        return 0

    def on_source(self, s: Synapse) -> Any:
        """The source has fired; or with a delay, its spike will arrive in the next cycle."""
        return 0

    def on_silence(self, s: Synapse) -> Any:
        """It is a cycle in which `on_source` does not apply."""
        return 0

    def bounds(self, s: Synapse) -> tuple[Any, Any]:
        """The least and the greatest that a changed weight may be: by default, 0 and `ceiling`."""
        return 0, self.ceiling


@dataclass(frozen=True)
class Correlational(Rule):
    """A weight comes to say how often the target fires when the source does.

    When the source fires, an excitatory weight moves toward `ceiling` if the target fires too,
    and toward 0 if not. An inhibitory weight moves toward 0 or `-ceiling` likewise.

    Attributes:
        rate: The share of the way that one cycle covers.
        ceiling: The size that a weight tends to.
    """

    rate: float = 0.1
    ceiling: float = 1

    def __post_init__(self) -> None:
        checks.number("rate", self.rate, 0, 1)
        checks.number("ceiling", self.ceiling, 0)

    def on_source(self, s: Synapse) -> Any:
        return _hebbian(s, abs(s.weight) - self.ceiling, self.rate, self.rate)

    def bounds(self, s: Synapse) -> tuple[Any, Any]:
        return _same_sign(s, LEAST_WEIGHT, math.inf)


@dataclass(frozen=True)
class Compensatory(Rule):
    """Correlational learning that also draws each source's total weight toward `saturation`.

    Gains are multiplied, and losses divided, by `base ** (saturation - W)`. W is the size of the
    sum of the source's weights into the target's part: fixed ones too, but not short-term ones.

    Attributes:
        rate: The share of the way that one cycle covers when W equals `saturation`.
        saturation: The papers' saturation base, B.
        ceiling: Twice the axonal median, M.
        base: How hard the total is drawn, C.
        margin: How far from 0 and from `ceiling` the size of a changed weight is kept.
    """

    rate: float = 0.1
    saturation: float = 20
    ceiling: float = 1
    base: float = 1.3
    margin: float = 0.01

    def __post_init__(self) -> None:
        checks.number("rate", self.rate, 0, 1)
        checks.number("saturation", self.saturation, 0)
        checks.number("ceiling", self.ceiling, 0)
        checks.number("base", self.base, 1)
        checks.number("margin", self.margin, 0, self.ceiling / 2)

    def on_source(self, s: Synapse) -> Any:
        factor = self.base ** (self.saturation - abs(s.total))
        factor, rate = np.clip(factor, 1 / GREATEST_FACTOR, GREATEST_FACTOR), np.float32(self.rate)
        return _hebbian(s, s.weight - self.ceiling, rate * factor, rate / factor)

    def bounds(self, s: Synapse) -> tuple[Any, Any]:
        least, most = self.margin, self.ceiling - self.margin
        return _same_sign(s, max(least, LEAST_WEIGHT), max(most, LEAST_WEIGHT))


@dataclass(frozen=True)
class ShortTerm(Rule):
    """Short-term potentiation: a binding that forms at once and fades by itself.

    Attributes:
        rate: What a weight gains in a cycle in which both sides fire.
        fall: What it loses in a cycle in which the source is silent.
        floor: Where the fall ends. A weight that starts below it does not fall.
        ceiling: Where the gain ends.
    """

    rate: float = 0.2
    fall: float = 0.001
    floor: float = 0.01
    ceiling: float = 1

    def __post_init__(self) -> None:
        checks.number("rate", self.rate, 0)
        checks.number("fall", self.fall, 0)
        checks.number("floor", self.floor, 0)
        checks.number("ceiling", self.ceiling, self.floor)

    def on_source(self, s: Synapse) -> Any:
        return np.where(s.fired, self.rate, 0)

    def on_silence(self, s: Synapse) -> Any:
        return np.clip(self.floor - s.weight, -self.fall, 0) if self.fall else 0

    def bounds(self, s: Synapse) -> tuple[Any, Any]:
        return np.minimum(s.weight, self.floor), np.where(s.fired, self.ceiling, math.inf)


@dataclass(frozen=True)
class STDP(Rule):
    """Spike-timing-dependent plasticity, in which every pair of spikes counts.

    Attributes:
        potentiation: The weight gains this, times exp(-gap / tau_plus), if the target fires `gap`
            cycles after a spike arrives. The gap may be 0.
        depression: It loses this, times exp(-gap / tau_minus), if the target fired earlier.
        tau_plus: In cycles.
        tau_minus: In cycles.
        ceiling: The weight stays from 0 to this.
    """

    potentiation: float
    depression: float
    tau_plus: float = 2
    tau_minus: float = 2
    ceiling: float = 1

    def __post_init__(self) -> None:
        for name in ("potentiation", "depression", "ceiling"):
            checks.number(name, getattr(self, name), 0)
        for name in ("tau_plus", "tau_minus"):
            checks.positive(name, getattr(self, name), LONGEST_TAU)

    def on_arrival(self, s: Synapse) -> Any:
        return -self.depression * s.target_trace(self.tau_minus)

    def on_target(self, s: Synapse) -> Any:
        return self.potentiation * s.source_trace(self.tau_plus)


@dataclass(frozen=True, eq=False)
class Modulated(Rule):
    """The three-factor form of a rule: synapses learn only while some other neurons fire.

    What `rule` would add to a weight goes to the synapse's eligibility trace instead. In each cycle
    the weight gains the trace, times the fraction of `by` that fired in the cycle before, less the
    fraction of `against`. It stays within the rule's bounds and its ceiling.

    Attributes:
        rule: Any but a `Modulated` one.
        by: The neurons that signal reward. They may be in any part.
        against: Those that signal the opposite, if any do.
        tau: The trace is multiplied by exp(-1 / tau) in each cycle.
    """

    rule: Rule
    by: Group
    against: Group | None = None
    tau: float = 100

    def __post_init__(self) -> None:
        if not isinstance(self.rule, Rule) or isinstance(self.rule, Modulated):
            raise TypeError(f"expected a rule to modulate, such as STDP(...), not {self.rule!r}")
        for name in ["by"] if self.against is None else ["by", "against"]:
            if not isinstance(group := getattr(self, name), Group):
                raise TypeError(f"{name} must be a subnet or a group of its neurons, not {group!r}")
            if not len(group):
                raise ValueError(f"{name} must have some neurons")
            object.__setattr__(self, name, group[:] if group is group.subnet else group)
        checks.positive("tau", self.tau, math.inf)

    @property
    def groups(self) -> list[Group]:
        """`by`, and then `against` if there is one."""
        return [self.by] if self.against is None else [self.by, self.against]

    @property
    def brief(self) -> bool:
        """Whether the trace loses most of itself in every cycle."""
        return self.tau < 1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Modulated) and (self.rule, rank(self)) == (other.rule, rank(other))

    def __hash__(self) -> int:
        return hash((self.rule, self.tau))


SHIPPED: dict[str, type[Rule]] = {
    "correlational": Correlational,
    "compensatory": Compensatory,
    "short-term": ShortTerm,
    "stdp": STDP,
}
"""By the names that files give them."""


def unmodulated(rule: Rule | None) -> Rule | None:
    """The rule within a `Modulated` one; or any other itself."""
    return rule.rule if isinstance(rule, Modulated) else rule


def rank(rule: Rule | None) -> tuple[Any, ...]:
    """What rules are sorted by, in every process alike."""
    if isinstance(rule, Modulated):
        groups = [(group.subnet.name, group.indices.tolist()) for group in rule.groups]
        return "Modulated", (rank(rule.rule), rule.tau, groups)
    return (type(rule).__name__, astuple(rule)) if rule else ("", ())


def _hebbian(s: Synapse, excess: Any, gain: Any, loss: Any) -> Any:
    """An excitatory weight grows if its target fires too, and an inhibitory one if it does not."""
    inhibitory = s.weight < 0
    shrinking = np.where(s.fired ^ inhibitory, excess * gain, abs(s.weight) * loss)
    return np.where(inhibitory, shrinking, -shrinking)


def _same_sign(s: Synapse, least: float, most: float) -> tuple[Any, Any]:
    inhibitory = s.weight < 0
    return np.where(inhibitory, -most, least), np.where(inhibitory, -least, most)
