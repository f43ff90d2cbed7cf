"""Prepositional-phrase attachment with overlapping cell assemblies (Nadh 2011, section 5.4)."""

from collections.abc import Sequence

import numpy as np

from cabot_models.attachment import scores
from cabot_models.attachment.figure import plot as plot
from cabot_models.attachment.model import Model, answer
from cabot_models.attachment.quadruples import Quadruple
from cabot_models.attachment.request import (
    add_arguments as add_arguments,
    chosen_wordnet,
    read_flags,
)
from cabot_models.attachment.scores import compare as compare
from cabot_models.base import Result, Setup


def run(setup: Setup) -> Result:
    flags, (training, test, questions) = setup.options, read_flags(setup)
    if flags.load:
        model = Model.load(flags.load, flags.wordnet)
    else:
        model = Model.train(setup, training, chosen_wordnet(flags))
    if flags.save:
        model.save(flags.save)

    result: Result = {
        "neurons": model.network.sim.neurons,
        "synapses": model.network.sim.synapses,
        "wordnet": model.vocabulary.wordnet is not None,
        "_lessons": model.lessons,
    }
    if questions:
        activities = [model.respond(question) for question in questions]
        result["answers"] = list(map(_reply, questions, activities))
        result["_races"] = activities
    if test:
        result["predictions"] = _predict(setup, model, test)
    if any(each.label for each in test):
        rivals = scores.baselines(training, test) if training else {}
        if training and result["wordnet"] and not flags.quick:
            del model  # two networks of the thesis's size need not be in memory at once
            plain = Model.train(setup, training, None)
            rivals["without_wordnet"] = _predict(setup, plain, test)
        result["accuracy"] = scores.accuracies(test, result["predictions"], rivals)
        result["_prepositions"] = scores.by_preposition(test, result["predictions"], rivals)
    return result


def _predict(setup: Setup, model: Model, test: Sequence[Quadruple]) -> list[str]:
    return [answer(model.respond(each)) for each in setup.progress(test, " answers")]


def _reply(question: Quadruple, activity: np.ndarray) -> Result:
    verb, noun = activity.mean(axis=0).tolist()
    return {
        "words": list(question[:4]),
        "attachment": answer(activity),
        "activity": {"V": verb, "N": noun},
    }
