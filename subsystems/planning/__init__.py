"""Planning: a Maes net, compiled from the packs' plans (section 3.3 of the paper)."""

from cabot.circuits import Circuit
from cabot_common.files import Settings
from subsystems.declared import body_of
from subsystems.panels import WHOLE_LINE, Row, shows
from subsystems.planning.agenda import Agenda
from subsystems.planning.config import PlanningConfig
from subsystems.planning.facts import Facts
from subsystems.planning.language.compiler import matching
from subsystems.planning.maes import MaesNet
from subsystems.planning.reading import read_plans

UNSTATED_LOOK = 12  # cycles, for a vision of the user's own, whose ports may not give their lags


@shows(
    Row("goal", "planning.goal/"),
    Row("variables", "planning.variable/"),
    Row("facts", ("planning.fact/", "planning.derived/"), lines=3),
    Row("module", "planning.module/", memory=40),
    Row("action", "planning/out/action.", memory=100),
    Row("reply", "planning/out/say.", WHOLE_LINE),
)
def build(circuit: Circuit, settings: Settings) -> None:
    """Hold a line's clauses, and carry them out one by one."""
    config, plans = settings.get("planning", PlanningConfig), read_plans(settings)
    if settings.is_users("vision") and not config.look_cycles:
        config = config.model_copy(update={"look_cycles": UNSTATED_LOOK})
    facts = Facts(circuit, plans)
    net = MaesNet(circuit, config, facts, plans, body_of(settings).actions)
    if "core" in settings.packs:
        agenda = Agenda(circuit, facts, config.clauses, plans.features)
        unrepeated = [
            facts[name] for name in matching(config.unrepeated, facts.latches, strict=False)
        ]
        agenda.wire(circuit.gate("copy", net.moved, unless=unrepeated), net.ended)
        circuit.monitor(circuit.input("control.interrupt"))
