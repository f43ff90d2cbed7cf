"""Spellings: an assembly for each letter at each place, as it was heard and as it is recalled."""

from collections.abc import Sequence
from itertools import zip_longest
from string import ascii_lowercase

from cabot.circuits import FIRE, Assembly, Circuit
from subsystems.parser.language.spelling import MOST_LETTERS

MUTING = 12 * FIRE  # twice what a heard letter builds up to


def hold_down(circuit: Circuit, source: Assembly, targets: Sequence[Assembly], by: float) -> None:
    """Inhibit latches or ORs, with nothing to linger once the source stops."""
    circuit.link(source, targets, -by)
    circuit.link(source, targets, by / targets[0].cells.subnet.neuron.decay, delay=2)


class Letters:
    """The body ignites `body.letter.PLACE.LETTER` along with the word `unknown`.

    When it is to say a word it reads `letter.PLACE.LETTER`. Those are the `recalled` letters, which
    follow the heard ones only two cycles after `writing`. A word's length is one more letter.
    """

    def __init__(self, circuit: Circuit, writing: Assembly) -> None:
        circuit.pulsed("spelling", "mismatch")
        heard, filled = {}, []
        for place in range(1, MOST_LETTERS + 1):
            names = [f"{place}.{letter}" for letter in ascii_lowercase]
            for name in names:
                heard[name] = circuit.input(f"body.letter.{name}", circuit.latch(f"letters/{name}"))
            filled.append(circuit.gate("lengths", any_of=[heard[name] for name in names]))
        self.latches = list(heard.values())
        self.any_heard = filled[0]
        """On while there is a spelling to look up."""
        lengths = {
            f"length.{place}": circuit.gate("lengths", last, unless=[beyond] if beyond else [])
            for place, (last, beyond) in enumerate(zip_longest(filled, filled[1:]), start=1)
        }

        self.recalled, mismatches = [], []
        for name, letter in (heard | lengths).items():
            lag = 5 if name in heard else 3  # so that the muting comes first
            self.recalled.append(circuit.gate(f"spelling/{name}", any_of=letter, cycles=lag))
            mismatches.append(circuit.gate("mismatch", any_of=self.recalled[-1]))
            circuit.extinguish(letter, mismatches[-1])
            if name in heard:
                circuit.output(f"letter.{name}", self.recalled[-1])
        lasting = circuit.gate("lengths")
        circuit.ignite(self.any_heard, lasting, cycles=3)
        muting = circuit.gate("lengths", lasting, unless=writing)
        hold_down(circuit, muting, self.recalled, MUTING)
        self.differs = circuit.gate("mismatch", any_of=mismatches)
        """Fires two cycles after a letter was recalled that was not heard."""
