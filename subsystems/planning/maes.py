"""Build compiled plans as a Maes net: a goal and facts ignite a module, and a module an action.

One pulse circulates, and offers every rule the chance to match. The matches fire together, in cycle
t; in t+1 the first of them ignites its module; in t+2 the module's action fires and its goals and
facts have changed. The pulse comes round again when the world and the gates have caught up.
"""

from collections import defaultdict
from collections.abc import Sequence

from cabot.circuits import Assembly, Circuit, Speech, delay, first_of
from cabot.circuits.populations import gate_cycles
from subsystems.planning.agenda import FETCH_CYCLES
from subsystems.planning.config import PlanningConfig
from subsystems.planning.facts import Facts
from subsystems.planning.language.formulas import TRUE, Formula, lag, terms
from subsystems.planning.language.rules import OUTCOMES, Act, Compiled, Rule

WIDEST = 6  # conditions of a match, besides its goal and the pulse. More go through a gate.
MOVE_CYCLES = 3  # from one move to the next, where a rule makes several
SENSE_CYCLES = 2  # from an action until the body's senses are set


class MaesNet:
    """The subnets `goal`, `match`, `module` and `action`."""

    def __init__(
        self,
        circuit: Circuit,
        config: PlanningConfig,
        facts: Facts,
        plans: Compiled,
        actions: Sequence[str],
    ) -> None:
        circuit.pulsed("clock", "turn", "match", "module", "assign", "action", "outcome", "speech")
        self._circuit, self._facts, self._plans = circuit, facts, plans
        self._matching = gate_cycles(2 + WIDEST)
        self._actions = self._outputs("action", actions)
        self._blink = circuit.output("blink", circuit.gate("action/blink"))
        """Fires with each move that another is about to follow, and keeps the eye shut."""
        self._outcomes = self._outputs("outcome", OUTCOMES)
        self._goals = {name: circuit.latch(f"goal/{name}") for name in plans.steps}
        self._counts: dict[str, list[Assembly]] = defaultdict(list)
        self._resets: dict[str, list[Assembly]] = defaultdict(list)
        self._acts: dict[Act, list[Assembly]] = defaultdict(list)

        self.ended = circuit.gate("clock/ended")
        """Pulses when a line has its outcome, and wipes every goal, fact and counter."""
        self._pulse = circuit.gate("clock/decide", when=circuit.birth)
        self._early = circuit.gate("clock")
        """Fires a cycle before the pulse."""
        circuit.ignite(self._early, self._pulse)
        # A module that moves or speaks takes the pulse out of the ring here, to put it back later.
        self._think = circuit.gate("clock", self._pulse, cycles=self._matching + 2)
        self._look, self._feel = circuit.gate("clock"), circuit.gate("clock")
        self._build_steps()
        self._build_acts()
        self._close_clock(config)
        # A planner whose gates may err neither moves nor claims success, whatever its plans say.
        circuit.extinguish(circuit.failing, [*self._actions.values(), self._outcomes["done"]])

        self.moved = circuit.gate("clock", any_of=self._actions.values())
        """Pulses after every action."""
        passing = [latch for name, latch in facts.latches.items() if not name.startswith("memory.")]
        circuit.extinguish(self.ended, [*passing, *self._goals.values()])
        for name, pulses in self._counts.items():
            facts.counters[name].wire(pulses, [self.ended, *self._resets[name]])

    def _outputs(self, subnet: str, listed: Sequence[str]) -> dict[str, Assembly]:
        circuit = self._circuit
        return {n: circuit.output(f"{subnet}.{n}", circuit.gate(f"{subnet}/{n}")) for n in listed}

    def _close_clock(self, config: PlanningConfig) -> None:
        """Hold the pulse up until all that a rule may test has followed the last one."""
        circuit, facts = self._circuit, self._facts
        spacing = max((counter.spacing for counter in facts.counters.values()), default=0)
        tested = (term for rule in self._plans.rules for term in _tested(rule.when))
        settling = max(*map(lag, tested), spacing - self._think.cycles, FETCH_CYCLES)
        circuit.ignite(delay(circuit, self._think, settling - 2, "clock"), self._early)
        slowest = max((port.lag or 0 for port in facts.ports.values()), default=0)
        look = max(slowest + SENSE_CYCLES, config.feel_cycles, config.least_look)
        for start, cycles in ((self._look, look), (self._feel, config.feel_cycles)):
            circuit.ignite(delay(circuit, start, cycles - 1, "clock"), self._think)

    def _build_steps(self) -> None:
        circuit, steps = self._circuit, self._plans.steps
        reflexes, _ = self._rules(self._plans.reflexes, [self._pulse], [])
        earlier = {name: [s for s in steps if name in steps[s].fallbacks] for name in steps}
        matches, modules, plans = {}, {}, defaultdict(list)
        for name, step in steps.items():
            plans[step.plan].append(name)
        running = {
            plan: circuit.gate("running", any_of=[self._goals[name] for name in names])
            for plan, names in plans.items()
        }
        # A plan waits while any plan that it calls, however indirectly, is running. Only the one
        # whose turn it is passes the pulse on, so the matches of all the others can sleep.
        turns = {}
        for plan in plans:
            callees = [running[name] for name in self._plans.callees[plan] if name in running]
            turns[plan] = circuit.gate("turn", [self._early, running[plan]], (), callees, cycles=1)
        for name, step in steps.items():
            together, due = [*earlier[name], name, *step.fallbacks], turns[step.plan]
            matches[name], modules[name] = self._rules(
                step.rules, [due, self._goals[name]], together
            )
        for name in steps:
            circuit.extinguish([m for s in earlier[name] for m in matches[s]], modules[name])
        circuit.extinguish(reflexes, [module for step in modules.values() for module in step])

    def _rules(
        self, rules: Sequence[Rule], due: list[Assembly], together: list[str]
    ) -> tuple[list[Assembly], list[Assembly]]:
        """Add a match and a module for each rule. Only the first match fires its module."""
        circuit, matches = self._circuit, []
        for rule in rules:
            on, off = self._facts.condition(rule.when, WIDEST)
            when = [*due, *on]
            matches.append(circuit.gate("match", when, unless=off, cycles=self._matching))
        modules = first_of(circuit, matches, [f"module/{rule.name}" for rule in rules])
        for rule, module in zip(rules, modules, strict=True):
            circuit.extinguish(module, [self._goals[n] for n in together if n not in rule.goals])
            circuit.ignite(module, [self._goals[name] for name in rule.goals])
            self._change_facts(rule, module)
            if rule.act != Act():
                self._acts[rule.act].append(module)
        return matches, modules

    def _change_facts(self, rule: Rule, module: Assembly) -> None:
        circuit, facts = self._circuit, self._facts
        circuit.ignite(module, [facts[name] for name in rule.set])
        circuit.extinguish(module, [facts[name] for name in rule.clear])
        gates: dict[Formula, Assembly] = {}
        for formula, name, ignites in rule.copies:
            if formula not in gates:
                on, off = facts.condition(formula, widest=1)
                gates[formula] = circuit.gate("assign", [module, *on], unless=off)
            (circuit.reignite if ignites else circuit.extinguish)(gates[formula], facts[name])
        for name in rule.count:
            self._counts[name].append(module)
        for name in rule.reset:
            self._resets[name].append(module)

    def _build_acts(self) -> None:
        """Rules that do the same share its gates, and a run of moves ends as a shorter one does."""
        circuit, speech = self._circuit, Speech(self._circuit)
        circuit.extinguish([m for modules in self._acts.values() for m in modules], self._think)
        while self._acts:
            act = max(self._acts, key=lambda act: len(act.moves))
            starts = self._acts.pop(act)
            circuit.ignite(starts, [self._actions[action] for action in act.moves[:1]])
            if act.moves[1:]:
                circuit.ignite(starts, self._blink)
                later = circuit.gate("clock", (), starts, circuit.failing, MOVE_CYCLES)
                self._acts[Act(act.moves[1:], act.look)].append(later)
            elif act.words or act.report:
                start = circuit.gate("speech", any_of=starts) if starts[1:] else starts[0]
                said = speech.say(start, act.words)
                circuit.ignite(said, self._feel)
                if act.report:
                    circuit.ignite(starts, self.ended)
                    circuit.ignite(said, self._outcomes[act.report])
            else:
                circuit.ignite(starts, self._look if act.look else self._feel)


def _tested(formula: Formula) -> frozenset[Formula]:
    on, off = terms(formula)
    return frozenset([formula]) if len(on) > WIDEST else TRUE.on.union(on, off)
