"""Planning: a Maes net, compiled from the plans in configs/plans/ (section 3.3 of the paper)."""

from collections.abc import Sequence

from cabot.circuits import Assembly, Circuit
from cabot_common.files import Settings
from subsystems.planning.facts import Facts
from subsystems.planning.language import (
    PlanFiles,
    PlanningConfig,
    Rule,
    all_tables,
    expand_rules,
    names,
)
from subsystems.planning.maes import MaesNet


def build(circuit: Circuit, settings: Settings) -> None:
    """Hold a line's clauses, and carry them out one by one."""
    config = settings.get("planning", PlanningConfig)
    written = settings.get("plans", PlanFiles).merged()
    commands = [name for name, plan in written.plan.items() if plan.command]
    clauses = range(1, config.clauses + 1)
    tables = all_tables(config, written)
    config = config.model_copy(update={"tables": tables})

    reflexes = expand_rules(written.reflexes, tables)
    plans = {
        name: plan.model_copy(
            update={
                "steps": {step: expand_rules(rules, tables) for step, rules in plan.steps.items()}
            }
        )
        for name, plan in written.plan.items()
    }
    rules: list[Rule] = [*reflexes]
    rules += [rule for plan in plans.values() for step in plan.steps.values() for rule in step]

    slots = config.slots | {"act": commands}
    features = [f"{slot}.{value}" for slot, values in slots.items() for value in values]
    agenda = [f"{name}.{clause}" for name in ("queued", "fetch") for clause in clauses]
    set_by_rules = [name for rule in rules for name in names(rule.set)]
    facts = Facts(circuit, config, written, [*features, *agenda, *set_by_rules])

    net = MaesNet(circuit, config, facts, plans, reflexes)
    for clause in clauses:
        _hold_clause(circuit, facts, clause, features, net.ended)


def _hold_clause(
    circuit: Circuit, facts: Facts, clause: int, features: Sequence[str], ended: Assembly
) -> None:
    """Copy a case frame as the parser reads it out, since its bindings will fade long before use.

    The fact `queued.N` says that there is one, and `fetch.N` makes facts of its features.
    """
    reading = circuit.input(f"parser.clause.{clause}")
    circuit.ignite(reading, facts[f"queued.{clause}"])
    circuit.pulsed("copy")
    held = []
    for feature in features:
        held.append(circuit.latch(f"agenda/{clause}.{feature}"))
        heard = circuit.gate("copy", when=[reading, circuit.input(f"parser.frame.{feature}")])
        circuit.ignite(heard, held[-1])
        fetched = circuit.gate("copy", when=[held[-1], facts[f"fetch.{clause}"]], unless=ended)
        circuit.ignite(fetched, facts[feature])
    circuit.extinguish(ended, held)
