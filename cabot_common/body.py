"""The seam between an agent's neurons and its world: what a body senses, and what it can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike

from cabot_common.files import InputError, Settings


@dataclass(frozen=True)
class Flag:
    """A sense that is true or false. The port `body.NAME` is on while it is true."""


@dataclass(frozen=True)
class OneOf:
    """A sense that has one of some values, or None. The port `body.NAME.VALUE` is on for it.

    Args:
        values: Names or whole numbers.
    """

    values: Sequence[str | int]


@dataclass(frozen=True)
class Level:
    """A number, from `low` to `high`. That range is cut into bands, `body.NAME.0` and up.

    Args:
        low: The foot of the first band. Anything less counts as this.
        high: The top of the last band. Anything more counts as this.
        bands: How many there are. The port of the one that holds the number is on.
    """

    low: float
    high: float
    bands: int = 10


@dataclass(frozen=True)
class Sheet:
    """An array of currents, one for each neuron of every port whose name starts `body.NAME`.

    Args:
        shape: That of the array. Its rows are laid end to end. With `()`, the sense is one number,
            which is the current of every one of those neurons.
    """

    shape: tuple[int, ...]


Sense = Flag | OneOf | Level | Sheet


class Senses(dict[str, bool | str | float | ArrayLike | None]):
    """The value of each declared sense. It is all that reaches the neurons."""


class Truth(dict[str, Any]):
    """What is so in the world, as plain data for the log. None of it reaches the neurons."""


@dataclass(frozen=True)
class Declaration:
    """All that the subsystems know of a body, as they are built.

    Args:
        senses: Each by its name.
        actions: Their names. Each is done once whenever its assembly ignites.
        constants: Facts that plans may count on, such as the length of a step.
    """

    senses: Mapping[str, Sense]
    actions: Sequence[str]
    constants: Mapping[str, Any] = field(default_factory=dict)

    @property
    def ports(self) -> list[str]:
        """The names of the input ports that the senses set."""
        return [port for name in self.senses for port in self.ports_of(name).values()]

    def ports_of(self, name: str) -> dict[Any, str]:
        """The ports of the sense `name`, by the value or band for which each is on."""
        match self.senses[name]:
            case OneOf(values):
                return {value: f"body.{name}.{value}" for value in values}
            case Level(bands=bands):
                return {band: f"body.{name}.{band}" for band in range(bands)}
        return {True: f"body.{name}"}


class Body(ABC):
    """Subclass this to give an agent a task. A body senses and acts, and decides nothing.

    Set `senses`, `actions` and perhaps `constants`, and write `sense` and `act`. Attributes that
    hold plain data, such as numbers and lists, are saved and restored for you.

    Args:
        settings: Those of the agent. The section `body` is this class's own.
    """

    senses: ClassVar[Mapping[str, Sense]] = {}
    actions: ClassVar[Sequence[str]] = ()
    constants: ClassVar[Mapping[str, Any]] = {}
    directives: ClassVar[Sequence[str]] = ()
    """The names of the lines, such as `@place`, by which a script changes the world."""
    lost: ClassVar[tuple[type[Exception], ...]] = ()
    """The errors that mean that the world's process is gone, and that `restart` can mend."""

    def __init__(self, settings: Settings) -> None:  # noqa: B027 - a body need have no settings
        pass

    @classmethod
    def declare(cls, settings: Settings) -> Declaration:
        """What it senses and does. Override this if that depends on the `settings`."""
        return Declaration(cls.senses, cls.actions, cls.constants)

    @abstractmethod
    def sense(self) -> Senses:
        """What it senses now. It is asked at the start, and in the cycle after each action."""

    @abstractmethod
    def act(self, action: str) -> None:
        """Do `action`, which is one of its `actions`."""

    def truth(self) -> Truth:
        """What is really so. It is logged with each action and each outcome."""
        return Truth()

    def log_entry(self, action: str) -> dict[str, Any]:
        """What the log says of the `action` that has just been done."""
        return {"action": action}

    def state(self) -> dict[str, Any]:
        """All that is needed to carry on from here, as data that JSON can hold."""
        return deepcopy(vars(self))

    def restore(self, state: Mapping[str, Any]) -> None:
        """Go back to a `state` that `state()` gave."""
        vars(self).update(deepcopy(state))

    def read_directive(self, name: str, words: Iterable[str]) -> dict[str, Any]:
        """Check the `words` after the directive `name`, and return the arguments of `direct`."""
        raise InputError(f"this body takes no @{name}")

    def direct(self, name: str, **arguments: Any) -> bool:
        """Carry out the directive `name` with its `arguments`. Return whether to sense again."""
        raise InputError(f"this body takes no @{name}")

    @property
    def process(self) -> dict[str, Any] | None:
        """The `pid` and `host` of its world, if that is in another process."""
        return None

    def check(self) -> None:  # noqa: B027 - only for a world in another process
        """Raise one of the errors in `lost` if that process has gone."""

    def restart(self) -> None:  # noqa: B027 - likewise
        """Start the world's process again, after one of the errors in `lost`."""

    def close(self) -> None:  # noqa: B027 - most bodies hold nothing
        """Release whatever it holds."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
