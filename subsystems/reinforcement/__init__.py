"""Reinforcement: learn from value which way to turn for a target on either side.

A turn shows its worth only after it is carried out, and the user may comment later still. So the
stimulus is on only while a turn is chosen; latches keep the pair, and a review replays it.

    planning.centre.left, .right    choose a turn for a target on this side
    planning.centre.review          replay the latest choice
    planning.centre.centred         the target is seen in the centre: ignites value in a review
    planning.centre.praise, .blame  ignite value, or silence it, in a review
    reinforcement.turn.left, .right the latest choice, kept until the next
    reinforcement.chosen, .reviewed the request is met; on until it is dropped

Other choices are learnt by an actor and a critic; choices.py has their ports.
"""

from cabot.circuits import FIRE, Assembly, Circuit, delay, timer
from cabot_common.files import Settings
from subsystems.panels import Rate, shows
from subsystems.reinforcement.choices import build_choices
from subsystems.reinforcement.config import ReinforcementConfig
from subsystems.reinforcement.learner import Learner, build_learner, whole

SIDES = ("left", "right")
# Value must hold explore down before a review's stimulus comes on.
VALUE_LEAD_CYCLES = 3
# A reminder lasts for this long, by when the response can keep itself alight.
REMINDER_CYCLES = 4


@shows(Rate("reinforcement.value"), Rate("reinforcement.explore"))
def build(circuit: Circuit, settings: Settings) -> None:
    config = settings.get("reinforcement", ReinforcementConfig)
    learner = build_learner(circuit, config, stimuli=SIDES, responses=SIDES)
    target = {side: circuit.latch(f"memory/target.{side}") for side in SIDES}
    turn = {
        way: circuit.output(f"turn.{way}", circuit.latch(f"memory/turn.{way}")) for way in SIDES
    }

    choosing = _choose(circuit, learner, target, turn)
    replaying = _review(circuit, learner, turn, config.review_cycles)
    for side in SIDES:
        cue = circuit.gate("gates", when=target[side], any_of=[choosing, replaying])
        circuit.ignite(cue, whole(learner.stimuli[side]))
    if "choose" in settings.packs:
        build_choices(circuit, config)


def _choose(
    circuit: Circuit, learner: Learner, target: dict[str, Assembly], turn: dict[str, Assembly]
) -> Assembly:
    """Keep the target's side and the first response; return the gate that is on meanwhile."""
    requests = {side: circuit.input(f"planning.centre.{side}") for side in SIDES}
    asked = circuit.gate("gates", any_of=requests.values())
    begun = delay(circuit, asked, 1, "gates")
    fresh = circuit.gate("gates", when=asked, unless=begun)
    circuit.extinguish(fresh, [*target.values(), *turn.values()])

    cleared = delay(circuit, begun, 1, "gates")
    choosing = circuit.gate("gates/choosing", when=[asked, cleared], unless=turn.values())
    for side in SIDES:
        circuit.ignite(circuit.gate("gates", when=[choosing, requests[side]]), target[side])
    for way in SIDES:
        first = [choosing, whole(learner.choices[way])]
        circuit.ignite(circuit.gate("gates", when=first, unless=turn.values()), turn[way])
    left, right = turn.values()
    circuit.extinguish(left, right)
    circuit.output("chosen", circuit.gate("gates", when=[asked, cleared], any_of=turn.values()))
    return choosing


def _review(circuit: Circuit, learner: Learner, turn: dict[str, Assembly], cycles: int) -> Assembly:
    """Relight the latest response under value's verdict; return the gate that is on meanwhile."""
    review, centred, praise, blame = (
        circuit.input(f"planning.centre.{name}")
        for name in ("review", "centred", "praise", "blame")
    )
    reviewed = circuit.output("reviewed", timer(circuit, "memory/reviewed", review, cycles))
    judging = circuit.gate("gates", when=review, unless=reviewed)
    value = whole(learner.value)
    circuit.link(circuit.gate("gates", when=judging, any_of=[centred, praise]), value, 1.5 * FIRE)
    circuit.link(circuit.gate("gates", when=[judging, blame]), value, -3 * FIRE)

    judged = delay(circuit, judging, VALUE_LEAD_CYCLES, "gates")
    replaying = circuit.gate("gates/replaying", when=[judging, judged])
    alight = delay(circuit, replaying, REMINDER_CYCLES, "gates")
    for way in SIDES:
        reminder = circuit.gate("gates", when=[replaying, turn[way]], unless=alight)
        circuit.link(reminder, whole(learner.responses[way]), FIRE)
        # Explore has nothing to learn from the turn that was tried, and offers only the other.
        tried = circuit.gate("gates", when=[judging, turn[way]])
        circuit.link(tried, whole(learner.bursts[way]), -FIRE)
    return replaying
