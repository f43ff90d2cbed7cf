"""The spelling of a word that the lexicon lacks: an assembly for each letter at each place."""

from string import ascii_lowercase

from cabot.circuits import Assembly, Circuit
from subsystems.parser.language.spelling import MOST_LETTERS


class Letters:
    """The body ignites these along with the word `unknown`, and reads them when it is to say one.

    Each is both the input `body.letter.PLACE.LETTER` and the output `letter.PLACE.LETTER`.
    """

    def __init__(self, circuit: Circuit, clear: Assembly) -> None:
        self.latches: dict[tuple[int, str], Assembly] = {}
        for place in range(1, MOST_LETTERS + 1):
            for letter in ascii_lowercase:
                latch = self.latches[place, letter] = circuit.latch(f"letters/{place}.{letter}")
                circuit.input(f"body.letter.{place}.{letter}", latch)
                circuit.output(f"letter.{place}.{letter}", latch)
        circuit.extinguish(clear, self.latches.values())
        self.held = circuit.gate("held", any_of=[self.latches[1, it] for it in ascii_lowercase])
        """On while there is a word to say."""
