"""What plans compile to: the steps and rules of a Maes net."""

from dataclasses import dataclass, field

from subsystems.planning.language.formulas import Formula
from subsystems.planning.language.program import Place, Program

OUTCOMES = "done", "failed", "refused", "stopped"


@dataclass(frozen=True)
class Act:
    """What a rule does outside the planner.

    Attributes:
        moves: Actions, in quick succession.
        look: Whether to wait for every sense afterwards, and not only for the body's own.
        report: The outcome with which the line ends.
    """

    moves: tuple[str, ...] = ()
    look: bool = False
    words: tuple[str, ...] = ()
    report: str = ""


@dataclass
class Rule:
    """One module of the net. Latches and counters are given by their names.

    Attributes:
        name: `plan:line.number`.
        places: The statements that it carries out.
        goals: The steps that it starts. Its own, and any that were on with it, go out.
        copies: Latches that it ignites (True) or extinguishes (False) only if a formula holds.
    """

    name: str
    places: tuple[Place, ...]
    when: Formula
    act: Act
    goals: list[str]
    set: list[str] = field(default_factory=list)
    clear: list[str] = field(default_factory=list)
    copies: list[tuple[Formula, str, bool]] = field(default_factory=list)
    count: list[str] = field(default_factory=list)
    reset: list[str] = field(default_factory=list)


@dataclass
class Step:
    """A goal, and its rules. The first that applies is taken.

    Attributes:
        fallbacks: The steps that are on with it, and whose rules come after its own.
    """

    plan: str
    rules: list[Rule]
    fallbacks: list[str]


@dataclass
class Compiled:
    """All that the network is built from.

    Attributes:
        steps: By name, `plan:line`.
        callees: For each plan, all that it may be waiting for.
        latches: Those of facts, and of the plans' variables.
        features: Those of the facts that a case frame sets.
        derived: The facts that follow from others.
        ports: Where each port of another part is tested.
        statements: Each statement that can be reached, with its plan.
        warnings: Likely mistakes, each with its place.
        unread: The facts that no plan tests, with their places.
    """

    program: Program
    reflexes: list[Rule]
    steps: dict[str, Step]
    callees: dict[str, list[str]]
    latches: list[str]
    features: list[str]
    counters: dict[str, int]
    derived: dict[str, Formula]
    ports: dict[str, Place | None]
    statements: dict[Place, str]
    warnings: list[tuple[Place, str]]
    unread: dict[str, Place]

    @property
    def rules(self) -> list[Rule]:
        return [*self.reflexes, *(rule for step in self.steps.values() for rule in step.rules)]
