"""The ports by which plans leave a choice to the actor and critic."""

import pytest

from cabot import Simulator
from cabot.circuits import inputs, outputs
from launch.runtime.damage import kill_neurons
from launch.runtime.ports import PortReader
from subsystems.agent import build_agent


class Chooser:
    def __init__(self, seed=0, kill=0, lesions=()):
        net = build_agent(seed, parts=["reinforcement"])
        self.sim, self.inputs = Simulator(net, lesions), inputs(net)
        self.options = PortReader({n: outputs(net)[f"reinforcement.option.{n}"] for n in range(8)})
        kill_neurons(self.sim, dict.fromkeys(net.subnets, kill))
        self.sim.run(20)

    def ask(self, room, offered, *verdict):
        names = [f"memory.choice.objects.{room}", "memory.choice.topic.1", "choice.ask"]
        names += [f"choice.{name}" for name in (*(f"offered.{n}" for n in offered), *verdict)]
        answers = []
        for on in True, False:
            for name in names:
                self.sim.clamp(self.inputs[f"planning.{name}"][0], on)
            self.sim.run(40)
            answers.append(self.options.read(self.sim))
        (chosen,), after = answers
        assert chosen in offered
        assert not after
        return chosen

    def trial(self, room, best):
        chosen = self.ask(room, offered=(0, 2, 7))
        self.ask(room, [chosen], "good" if chosen == best else "bad")
        return chosen == best


@pytest.mark.parametrize(("seed", "kill"), [(0, 0), (1, 0.1)])
def test_each_room_learns_its_own_answer_and_learns_it_again(seed, kill):
    chooser = Chooser(seed, kill)
    for answers in (0, 7), (7, 2):
        trials = [[chooser.trial(*pair) for pair in enumerate(answers, 1)] for _ in range(20)]
        assert min(map(sum, zip(*trials[10:], strict=True))) >= 9


def test_with_no_error_it_stays_at_chance():
    chooser = Chooser(lesions=["reinforcement.error"])
    assert 3 <= sum(chooser.trial(1, 2) for _ in range(30)) <= 18
