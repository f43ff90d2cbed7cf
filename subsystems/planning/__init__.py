"""Planning: a Maes net, compiled from the plans in configs/plans/ (section 3.3 of the paper)."""

from cabot.circuits import Circuit
from cabot_common.files import Settings
from subsystems.panels import WHOLE_LINE, Row, shows
from subsystems.planning.agenda import Agenda, agenda_facts
from subsystems.planning.facts import Facts
from subsystems.planning.language import Rule, all_tables, expand_rules, names
from subsystems.planning.maes import MaesNet
from subsystems.planning.overrides import read_config, read_plans, shipped_facts


@shows(
    Row("goal", "planning.goal/"),
    Row("facts", ("planning.fact/", "planning.sign/"), lines=4),
    Row("module", "planning.module/", memory=40),
    Row("action", "planning/out/action.", memory=100),
    Row("reply", "planning/out/say.", WHOLE_LINE),
)
def build(circuit: Circuit, settings: Settings) -> None:
    """Hold a line's clauses, and carry them out one by one."""
    config = read_config(settings)
    written = read_plans(settings).files.merged()
    commands = [name for name, plan in written.plan.items() if plan.command]
    tables = all_tables(config, written, settings)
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
    set_by_rules = [name for rule in rules for name in names(rule.set)]
    latched = [*features, *agenda_facts(config.clauses), *set_by_rules, *written.facts]
    facts = Facts(circuit, config, written, [*latched, *shipped_facts(settings, written)])

    agenda = Agenda(circuit, facts, config.clauses, features)
    net = MaesNet(circuit, config, facts, plans, reflexes)
    unrepeated = [facts[name] for name in facts.matching(config.unrepeated)]
    agenda.wire(circuit.gate("copy", net.moved, unless=unrepeated), net.ended)
