"""Control: one subnet of latches, of which one is always on.

    parse --accepted--> interrupt --planning idle--> set_goal --delivered--> clear --> parse
      `-----rejected--------------------------------------------------------^

Planning runs on by itself while the next line is parsed. Every state but `parse`, which waits for
the user, is left after a set time, whatever the other subsystems do.
"""

from pydantic import Field

from cabot.circuits import Circuit, StateMachine
from cabot_common.files import Settings, Strict
from subsystems.panels import Row, shows

STATES = ("parse", "interrupt", "set_goal", "clear")


class ControlConfig(Strict):
    interrupt_cycles: int = Field(ge=10, le=10_000)
    set_goal_cycles: int = Field(ge=60, le=10_000)


@shows(Row("control", "control.state/"))
def build(circuit: Circuit, settings: Settings) -> None:
    """Sequence the agent: parse a line, end the old goal, set the new one, clear the parse."""
    config = settings.get("control", ControlConfig)
    states = StateMachine(circuit, "state", STATES, start="parse")

    states.on("parse", goto="interrupt", when=circuit.input("parser.accepted"))
    states.on("parse", goto="clear", when=circuit.input("parser.rejected"))
    states.on("interrupt", goto="set_goal", when=circuit.input("planning.idle"))
    states.after(config.interrupt_cycles, "interrupt", goto="set_goal")
    states.on("set_goal", goto="clear", when=circuit.input("parser.delivered"))
    states.after(config.set_goal_cycles, "set_goal", goto="clear")
    states.on("clear", goto="parse")

    for state in STATES:
        circuit.output(state, states[state])
