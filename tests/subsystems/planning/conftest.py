import re
import warnings
from pathlib import Path

import pytest

from cabot_common.files import InputWarning, Settings
from subsystems.agent import build_agent
from subsystems.bench import Bench

# What is left, the packs for moving, compiles in a tenth of the time.
SMALL = ("vision", "cognitive_map", "reinforcement", "teaching", "conversation", "questions")


class Planner(Bench):
    """The planner alone: frames and percepts go in at its ports, and actions come out."""

    def __init__(self, settings=None):
        super().__init__("planning", settings=settings)
        self.ports = [p for p in self.net.labels if re.match(r"planning/out/(action|say|outc)", p)]
        self.watch = self.sim.watch([self.net.labels[port] for port in self.ports])

    def tell(self, *clauses):
        """Read case frames out to it, as the parser and control do."""
        self.run(5)
        self.ignite("control.set_goal")
        for number, features in enumerate(clauses, 1):
            frame = [f"parser.frame.{feature}" for feature in features.split()]
            self.pulse(f"parser.clause.{number}", *frame, cycles=2)
        self.run(3)
        self.extinguish("control.set_goal")

    def does(self, cycles=5000, until="outcome"):
        """What it does and says, in order, until a port of that kind fires."""
        done = []
        for _ in range(cycles):
            self.run()
            fired = [self.ports[at] for at in self.watch.counts().nonzero()[0]]
            done += [port.partition(".")[2] for port in fired]
            if any(port.startswith(f"planning/out/{until}") for port in fired):
                break
        return " ".join(done)

    def obeys(self, *clauses):
        self.tell(*clauses)
        return self.does()


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """Gives the settings with a user's file, which is mine.plan if the text has a `def`."""
    monkeypatch.chdir(tmp_path)

    def write(text, without=SMALL):
        path = Path("mine.plan" if re.search(r"\bdef |^\w+: ", text) else "mine.toml")
        path.write_text(text)
        return Settings([path], without=without)

    return write


def warned(settings):
    with warnings.catch_warnings(record=True, action="always") as caught:
        build_agent(settings=settings, parts=["planning"])
    return [str(warning.message) for warning in caught if warning.category is InputWarning]
