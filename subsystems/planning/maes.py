"""Compile plans to a Maes net: a goal and facts ignite a module, and a module ignites an action.

One pulse circulates, and offers every rule the chance to match. The matches fire together, in cycle
t; in t+1 the first of them ignites its module; in t+2 the module's action fires and its goals and
facts have changed. The pulse comes round again when the world and the signs have caught up.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

from cabot.circuits import Assembly, Circuit, Speech, delay, first_of
from cabot.circuits.populations import gate_cycles
from cabot_common.files import InputError, suggest
from subsystems.planning.agenda import FETCH_CYCLES
from subsystems.planning.facts import Facts
from subsystems.planning.language import Plan, PlanningConfig, Rule, names, terms

ACTIONS = [
    f"{way}.{size}"
    for way in ("forward", "backward", "left", "right")
    for size in ("small", "large")
]
OUTCOMES = ["done", "failed", "refused", "stopped"]
END = "end"
MOVE_CYCLES = 3  # from one move to the next, where a rule makes several

Item = TypeVar("Item")


class MaesNet:
    """The subnets `goal`, `module` and `action`, for plans whose rules are already expanded."""

    def __init__(
        self,
        circuit: Circuit,
        config: PlanningConfig,
        facts: Facts,
        plans: Mapping[str, Plan],
        reflexes: Sequence[Rule],
    ) -> None:
        circuit.pulsed("clock", "match", "module", "action", "outcome", "speech")
        listed = [rules for plan in plans.values() for rules in plan.steps.values()]
        widest = max(len(terms(rule.when)[0]) for rules in [reflexes, *listed] for rule in rules)
        self._matching = gate_cycles(2 + widest)  # with the pulse and the goal
        self._circuit = circuit
        self._facts = facts
        self._speech = Speech(circuit)
        self._actions = self._outputs("action", ACTIONS)
        self._blink = circuit.output("blink", circuit.gate("action/blink"))
        """Fires with each move that another is about to follow, and keeps the eye shut."""
        self._outcomes = self._outputs("outcome", OUTCOMES)
        self._goals = {
            name: {step: circuit.latch(f"goal/{name}.{step}") for step in plan.steps}
            for name, plan in plans.items()
        }
        self._counts: dict[str, list[Assembly]] = defaultdict(list)
        self._resets: dict[str, list[Assembly]] = defaultdict(list)
        self._reflexes: list[Assembly] = []

        self.ended = circuit.gate("clock/ended")
        """Pulses when a command has its outcome, and wipes every goal, fact and counter."""
        self._build_clock(config)
        with _at("reflexes"):
            self._reflexes = self._step("reflex", reflexes, None, [], [])
        self._build_plans(plans)
        # A planner whose gates may err neither moves nor claims success, whatever its plans say.
        circuit.extinguish(circuit.failing, [*self._actions.values(), self._outcomes["done"]])

        self.moved = circuit.gate("clock", any_of=self._actions.values())
        """Pulses after every action."""

        circuit.extinguish(self.ended, facts.latches.values())
        for steps in self._goals.values():
            circuit.extinguish(self.ended, steps.values())
        for name, counter in facts.counters.items():
            if self._counts[name]:
                counter.wire(self._counts[name], [self.ended, *self._resets[name]])

    def _outputs(self, subnet: str, listed: Sequence[str]) -> dict[str, Assembly]:
        circuit = self._circuit
        return {n: circuit.output(f"{subnet}.{n}", circuit.gate(f"{subnet}/{n}")) for n in listed}

    def _build_clock(self, config: PlanningConfig) -> None:
        """The ring that carries the pulse, and the points at which it is held up."""
        circuit = self._circuit
        self._pulse = circuit.gate("clock/decide", when=circuit.birth)
        # A module that moves or speaks takes the pulse out of the ring here, to put it back later.
        self._think = circuit.gate("clock", self._pulse, cycles=self._matching + 2)
        # A counter, too, must be ready for another pulse.
        spacing = max((counter.spacing for counter in self._facts.counters.values()), default=0)
        settling = max(self._facts.depth, spacing - self._think.cycles, FETCH_CYCLES)
        circuit.ignite(delay(circuit, self._think, settling - 1, "clock"), self._pulse)
        self._look, self._feel = circuit.gate("clock"), circuit.gate("clock")
        look_cycles = config.look_cycles + config.settle_cycles
        for start, cycles in ((self._look, look_cycles), (self._feel, config.feel_cycles)):
            circuit.ignite(delay(circuit, start, cycles - 1, "clock"), self._think)

    def _build_plans(self, plans: Mapping[str, Plan]) -> None:
        running = {
            name: self._circuit.gate("running", any_of=steps.values())
            for name, steps in self._goals.items()
        }
        for name, plan in plans.items():
            # A plan waits while any plan that it calls, however indirectly, is running.
            with _at(f"plan.{name}"):
                waits_for = [running[callee] for callee in sorted(_callees([name], plans))]
            for step, rules in plan.steps.items():
                with _at(f"plan.{name}.steps.{step}"):
                    self._step(f"{name}.{step}", rules, name, [self._goals[name][step]], waits_for)

    def _step(
        self,
        name: str,
        rules: Sequence[Rule],
        plan: str | None,
        goal: list[Assembly],
        waits_for: list[Assembly],
    ) -> list[Assembly]:
        """Add a module for each rule, the first that matches to win, and return the matches."""
        circuit = self._circuit
        matches = []
        for rule in rules:
            on, off = self._facts.condition(rule.when)
            when = [self._pulse, *goal, *on]
            matches.append(circuit.gate("match", when, unless=off, cycles=self._matching))
        labels = [f"module/{name}.{number}" for number in range(1, len(rules) + 1)]
        modules = first_of(circuit, matches, labels)
        circuit.extinguish(waits_for, matches)
        circuit.extinguish(self._reflexes, modules)
        for rule, module in zip(rules, modules, strict=True):
            self._change_goals(rule, module, self._goals[plan] if plan else {}, goal)
            self._change_facts(rule, module)
            self._act(rule, module)
        return matches

    def _change_goals(
        self, rule: Rule, module: Assembly, steps: Mapping[str, Assembly], goal: list[Assembly]
    ) -> None:
        started = [] if rule.then in ("", END) else [_find(steps, rule.then, "step")]
        if rule.then and started != goal:
            self._circuit.extinguish(module, goal)
        if rule.call:
            started.append(next(iter(_find(self._goals, rule.call, "plan").values())))
        self._circuit.ignite(module, started)

    def _change_facts(self, rule: Rule, module: Assembly) -> None:
        facts, set_on = self._facts, names(rule.set)
        cleared = facts.matching(rule.clear)
        set_off = [name for name in cleared if name in facts.latches and name not in set_on]
        self._circuit.ignite(module, [facts.latches[name] for name in set_on])
        self._circuit.extinguish(module, [facts.latches[name] for name in set_off])
        for name in cleared:
            self._resets[name].append(module)
        for name in names(rule.count):
            _find(facts.counters, name, "counter")
            self._counts[name].append(module)

    def _act(self, rule: Rule, module: Assembly) -> None:
        circuit = self._circuit
        if rule.do and (rule.say or rule.report):
            raise InputError("a rule may move or speak, but not both")
        if rule.do:
            wait = self._feel if rule.blind else self._look
            action, last = _find(self._actions, rule.do, "action"), module
            for _ in range(rule.times - 1):
                circuit.ignite(last, [action, self._blink])
                last = circuit.gate("clock", last, cycles=MOVE_CYCLES)
            circuit.ignite(last, [action, wait])
        elif rule.say or rule.report:
            said = self._speech.say(module, rule.say.split())
            circuit.ignite(said, self._feel)
            if rule.report:
                circuit.ignite(module, self.ended)
                circuit.ignite(said, self._outcomes[rule.report])
        else:
            return
        circuit.extinguish(module, self._think)


def _find(known: Mapping[str, Item], name: str, what: str) -> Item:
    if name not in known:
        raise InputError(f"there is no {what} {name!r}{suggest(name, known)}")
    return known[name]


def _callees(chain: list[str], plans: Mapping[str, Plan]) -> set[str]:
    """Every plan that the last in a chain of calls may start."""
    steps = _find(plans, chain[-1], "plan").steps.values()
    found = {rule.call for rules in steps for rule in rules if rule.call}
    for callee in sorted(found):
        if callee in chain:  # a plan has only one set of goal assemblies
            raise InputError(f"a plan cannot call itself: {' calls '.join([*chain, callee])}")
        found |= _callees([*chain, callee], plans)
    return found


@contextmanager
def _at(place: str) -> Iterator[None]:
    """Say where in the plans an error lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"plans: {place}: {error}") from error
