"""Words as overlapping assemblies: a block of neurons for each word, and for each hypernym."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from cabot import Group, Simulator
from cabot_common.files import InputError
from cabot_models.attachment.quadruples import Quadruple
from cabot_models.attachment.wordnet import WordNet

SLOTS = ("verb", "noun1", "preposition", "noun2")  # the input subnets
ATTACHMENTS = {"V": "attachment.verb", "N": "attachment.noun"}  # the output subnets
MOST_SYNAPSES = 200_000_000

Pattern = tuple[tuple[int, ...], ...]
"""For each slot, the blocks to stimulate. In a training quadruple the word's own comes first."""

_YEAR = re.compile(r"(19|20)\d\d")
_NUMBER = re.compile(r"[\W_]*\d[\W\d_]*")


class Vocabulary:
    """Which block of each input subnet stands for which concept.

    A concept is a word in lower case, or a class of words in upper case, so the two never clash.
    """

    def __init__(self, wordnet: WordNet | None, concepts: Mapping[str, Sequence[str]]) -> None:
        self.wordnet = wordnet
        self.blocks = {
            slot: {concept: block for block, concept in enumerate(concepts.get(slot, ()))}
            for slot in SLOTS
        }
        self._meanings: dict[tuple[str, str], list[str]] = {}

    def enrol(self, quadruples: Iterable[Quadruple]) -> None:
        """Give the next block to each concept that has none."""
        for quadruple in quadruples:
            for (slot, blocks), word in zip(self.blocks.items(), quadruple[:4], strict=True):
                for concept in self.concepts(slot, word):
                    blocks.setdefault(concept, len(blocks))

    def pattern(self, quadruple: Quadruple) -> Pattern:
        """The blocks of a quadruple. A new word has only the hypernyms that it shares."""
        return tuple(
            tuple(blocks[each] for each in self.concepts(slot, word) if each in blocks)
            for (slot, blocks), word in zip(self.blocks.items(), quadruple[:4], strict=True)
        )

    def concepts(self, slot: str, word: str) -> list[str]:
        """The word's base form, and then the classes that it belongs to."""
        if slot == "preposition":
            return [word]
        key = word, "v" if slot == "verb" else "n"
        if key not in self._meanings:
            self._meanings[key] = self._meaning(*key)
        return self._meanings[key]

    def _meaning(self, word: str, part_of_speech: str) -> list[str]:
        if _NUMBER.fullmatch(word):
            return ["YEAR" if _YEAR.fullmatch(word) else "NUMBER", "DIGITS"]
        if self.wordnet is None:
            return [word]
        base, *senses = self.wordnet.look_up(word, part_of_speech) or (word, "unknown")
        return [base, *(sense.upper() for sense in senses)]


class WordInput:
    """Holds one quadruple's assemblies active."""

    def __init__(self, sim: Simulator, neurons_per_word: int) -> None:
        self._sim, self._size = sim, neurons_per_word
        self._active: list[Group] = []

    def show(self, pattern: Pattern = ()) -> None:
        """Release the last pattern, and stimulate this one."""
        for group in self._active:
            self._sim.clamp(group, False)
        self._active = [
            self._sim.net.subnets[slot][neurons(blocks, self._size)]
            for slot, blocks in zip(SLOTS, pattern, strict=False)
        ]
        for group in self._active:
            self._sim.clamp(group)


def neurons(blocks: Sequence[int], size: int) -> np.ndarray:
    """The neurons of these blocks, in order."""
    return (np.array(blocks, np.int32)[:, None] * size + np.arange(size, dtype=np.int32)).ravel()


def check_size(synapses: float) -> None:
    """Refuse a network before it fills the memory."""
    if synapses > MOST_SYNAPSES:
        raise InputError(
            f"the network would have about {synapses:,.0f} synapses, over the limit of "
            f"{MOST_SYNAPSES:,}; train on fewer quadruples, or make its assemblies smaller"
        )
