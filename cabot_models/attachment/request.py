"""The command's own flags, and what they ask for. Bad input is refused before any training."""

import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cabot_common.files import InputError
from cabot_models.attachment import quadruples
from cabot_models.attachment.quadruples import Quadruple
from cabot_models.attachment.wordnet import NotInstalledError, WordNet, nltk_corpus
from cabot_models.base import Setup


def add_arguments(parser: ArgumentParser) -> None:
    origin = parser.add_mutually_exclusive_group()
    origin.add_argument(
        "--train", type=Path, metavar="FILE", help="labelled quadruples (NLTK's ppattach)"
    )
    origin.add_argument("--load", type=Path, metavar="FILE", help="a network that --save wrote")
    parser.add_argument("--test", type=Path, metavar="FILE", help="quadruples, labelled or not")
    parser.add_argument(
        "--ask",
        action="append",
        default=[],
        metavar="WORDS",
        help='one quadruple, such as "saw girl with telescope"; repeatable',
    )
    parser.add_argument("--save", type=Path, metavar="FILE", help="write the trained network")
    hierarchy = parser.add_mutually_exclusive_group()
    hierarchy.add_argument(
        "--wordnet", type=Path, metavar="DIR", help="WordNet's files (NLTK's, or else Debian's)"
    )
    hierarchy.add_argument("--no-wordnet", action="store_true", help="train on the words alone")
    parser.add_argument(
        "--quick", action="store_true", help="skip the second network, which has no WordNet"
    )


def read_flags(setup: Setup) -> tuple[list[Quadruple], list[Quadruple], list[Quadruple]]:
    """Check the flags, and read the quadruples to train on, to test on and to answer."""
    flags = setup.options
    if flags.load:
        _check_loading(setup)
    if flags.save:
        _check_saving(flags)
    questions = [quadruples.question(text) for text in flags.ask]
    training = quadruples.read(flags.train, need_labels=True) if flags.train else []
    test = quadruples.read(flags.test) if flags.test else []
    if not (flags.train or flags.load):
        training = _standard("training")
        if not (test or questions):
            test = _standard("devset")
    if not (test or questions or flags.save):
        raise InputError("there is nothing to do: add --test FILE, --ask WORDS or --save FILE")
    return training, test, questions


def chosen_wordnet(flags: Namespace) -> WordNet | None:
    """WordNet, to train with. If none was named and none is installed, say so and go on."""
    try:
        return None if flags.no_wordnet else WordNet(flags.wordnet)
    except NotInstalledError as error:
        if flags.wordnet:
            raise
        print(f"notice: training on the words alone. {error}", file=sys.stderr)
        return None


def _standard(part: str) -> list[Quadruple]:
    corpus = nltk_corpus("ppattach")
    if corpus is None:
        raise InputError(
            "give --train FILE or --load FILE, or install the standard data: "
            'pip install ".[wordnet]", then python -m nltk.downloader ppattach'
        )
    source = f"{corpus}/{part}"
    try:
        with corpus.join(part).open() as file:
            text = file.read().decode(errors="replace")
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error}") from error
    return quadruples.parse(text, source, need_labels=True)


def _check_loading(setup: Setup) -> None:
    training_only = {
        "--no-wordnet": setup.options.no_wordnet,
        "--no-learning": not setup.learning,
        "--runs": setup.options.runs > 1,
        "a preset or setting": any("attachment" in change for _, change in setup.settings.changes),
    }
    for name, given in training_only.items():
        if given:
            raise InputError(f"{name} cannot change a network that --load reads; train a new one")


def _check_saving(flags: Namespace) -> None:
    path = flags.save
    if flags.runs > 1:
        raise InputError("--save writes one network, so it cannot go with --runs")
    if not path.parent.is_dir():
        raise InputError(f"--save {path}: there is no folder {path.parent}")
    if path.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(f"--save {path}: cannot be written; choose another name")
    for data in (flags.train, flags.test):
        if data and data.exists() and path.exists() and path.samefile(data):
            raise InputError(f"--save {path}: would overwrite the quadruples; choose another name")
