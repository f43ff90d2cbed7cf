"""A trained network with its vocabulary: made from examples, saved, loaded and asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np

import cabot
from cabot import SaveError, Simulator
from cabot_common.files import InputError, Strict, validate
from cabot_models.attachment import gated, thesis
from cabot_models.attachment.config import AttachmentConfig
from cabot_models.attachment.quadruples import Quadruple
from cabot_models.attachment.wordnet import WordNet
from cabot_models.attachment.words import SLOTS, Vocabulary
from cabot_models.base import Setup

FORMAT = 1
TOPOLOGIES: dict[str, Any] = {"gated": gated, "thesis": thesis}  # with `build` and `Presenter`


class SavedDetails(Strict):
    """What a saved file holds beside the neurons."""

    model: Literal["attachment"]
    format: int
    config: AttachmentConfig
    wordnet: bool
    concepts: dict[str, list[str]]


@dataclass
class Model:
    """`lessons` says, for each presentation in training, whether the network learnt from it."""

    config: AttachmentConfig
    vocabulary: Vocabulary
    network: gated.Presenter | thesis.Presenter
    lessons: Sequence[bool] = ()

    @classmethod
    def train(
        cls,
        setup: Setup,
        quadruples: Sequence[Quadruple],
        wordnet: WordNet | None,
        lesions: Sequence[str] = (),
    ) -> Self:
        """Build a network for the words of these quadruples, and present them to it."""
        config = setup.settings.get("attachment", AttachmentConfig)
        vocabulary = Vocabulary(wordnet, {})
        vocabulary.enrol(setup.progress(quadruples, " lines"))
        examples = [(vocabulary.pattern(each), str(each.label)) for each in quadruples]
        blocks = {slot: len(own) for slot, own in vocabulary.blocks.items()}
        topology = TOPOLOGIES[config.topology]
        net = topology.build(config, setup.seed, blocks, examples)
        network = topology.Presenter(config, Simulator(net, lesions, setup.learning))

        rng = net.rng("order")
        order = [examples[n] for _ in range(config.epochs) for n in rng.permutation(len(examples))]
        lessons = [network.teach(*example) for example in setup.progress(order, " examples")]
        network.finish()
        return cls(config, vocabulary, network, lessons)

    def respond(self, quadruple: Quadruple) -> np.ndarray:
        """For each cycle, the fractions of the verb- and the noun-attachment subnet that fire."""
        return self.network.respond(self.vocabulary.pattern(quadruple))

    def save(self, path: Path) -> None:
        """Write the network, and the concept that each block of its input stands for."""
        details = SavedDetails(
            model="attachment",
            format=FORMAT,
            config=self.config,
            wordnet=self.vocabulary.wordnet is not None,
            concepts={slot: list(blocks) for slot, blocks in self.vocabulary.blocks.items()},
        )
        sim = self.network.sim
        cabot.save(path, sim.net, sim.state(), details.model_dump())

    @classmethod
    def load(cls, path: Path, wordnet_folder: Path | None = None) -> Self:
        """Read what `save` wrote, and WordNet if the network was trained with it."""
        try:
            net, state, extra = cabot.load(path)
        except SaveError as error:
            raise InputError(str(error)) from error
        if not isinstance(extra, dict) or extra.get("model") != "attachment":
            raise InputError(f"{path}: is a saved network, but not one of attachment")
        if extra.get("format") != FORMAT:
            raise InputError(f"{path}: is newer than attachment format {FORMAT}; upgrade cabot3")
        details = validate(extra, SavedDetails, str(path))
        width = details.config.neurons_per_word
        try:
            for slot in SLOTS:
                if len(net.subnets[slot]) != len(details.concepts[slot]) * width:
                    raise ValueError(f"the words do not fit the subnet {slot}")
            sim = Simulator(net)
            sim.restore(state)
            network = TOPOLOGIES[details.config.topology].Presenter(details.config, sim)
        except (KeyError, ValueError) as error:
            raise InputError(f"{path} is damaged ({error}); use another copy") from error
        if wordnet_folder and not details.wordnet:
            raise InputError(f"{path}: was trained with no WordNet, so leave out --wordnet")
        wordnet = WordNet(wordnet_folder) if details.wordnet else None
        return cls(details.config, Vocabulary(wordnet, details.concepts), network)


def answer(activity: np.ndarray) -> str:
    """The attachment whose subnet fires more. A draw is "N", since the noun is the nearer word."""
    verb, noun = activity.sum(axis=0)
    return "V" if verb > noun else "N"
