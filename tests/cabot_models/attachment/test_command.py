import json
import shutil
import sys
from pathlib import Path

import pytest

import cabot
from cabot_models.attachment import wordnet
from launch.cli import main

# `--train` on conftest's quadruples with its hierarchy and 30 epochs. Never write it again.
FORMAT_1 = Path(__file__).with_name("format-1.brain")
LONGER = ["--set", "attachment.epochs=30"]
TEST = ["ate pizza with ladle V", "ate pizza with anchovies N", "saw boy of Mary N"]


@pytest.fixture
def attach(capsys):
    """Runs the command, and returns what it printed: its output, or else its error."""

    def run(*words, status=0):
        assert main(["attachment", *map(str, words)]) == status
        out, err = capsys.readouterr()
        run.notices = err
        return err if status else json.loads(out) if "--json" in words else out

    return run


@pytest.fixture
def test(tmp_path):
    (tmp_path / "test").write_text("\n".join(TEST))
    return tmp_path / "test"


@pytest.fixture
def nltk_data(tmp_path, monkeypatch):
    """An empty folder of corpora, the only place where anything is installed."""
    (tmp_path / "corpora").mkdir()
    monkeypatch.setattr(pytest.importorskip("nltk.data"), "path", [str(tmp_path)])
    monkeypatch.setattr(wordnet, "SYSTEM_FOLDERS", [])
    return tmp_path / "corpora"


def test_it_prints_the_baselines_beside_its_own_figures(attach, training, test, hierarchy):
    test.write_text("\n".join([*TEST, "served soup in 1999 N", "ate ham with fork"]))
    flags = "--train", training, "--test", test, "--wordnet", hierarchy, *LONGER
    result = attach(*flags, "--json")
    assert result["predictions"] == list("VNNVV")
    assert result["accuracy"] == pytest.approx(
        {"all": 3 / 4, "V": 1, "N": 2 / 3, "without_of": 2 / 3}
        | {"majority": 3 / 4, "by_preposition": 2 / 4, "without_wordnet": 2 / 4}
    )
    assert "no WordNet" in attach(*flags)
    assert "no WordNet" not in attach(*flags, "--quick")


def test_labels_and_order_do_not_affect_predictions(attach, training, test, hierarchy):
    test.write_text("\n".join(line[:-2] for line in reversed(TEST)))
    result = attach("--train", training, "--test", test, "--wordnet", hierarchy, *LONGER, "--json")
    assert result["predictions"] == list("NNV")
    assert "accuracy" not in result


def test_without_learning_every_race_is_a_draw(attach, training):
    flags = "--train", training, "--test", training, "--no-wordnet", "--no-learning"
    assert attach(*flags, "--json")["predictions"] == ["N"] * 10


@pytest.mark.parametrize("preset", [[], ["--preset", "thesis"]])
def test_a_loaded_network_answers_as_the_saved_one(attach, training, hierarchy, tmp_path, preset):
    brain = tmp_path / "brain"
    flags = "--test", training, "--ask", "ate ham with ladle", "--wordnet", hierarchy, "--json"
    saved = attach("--train", training, "--save", brain, *preset, *flags)
    loaded = attach("--load", brain, *flags)
    assert (loaded["predictions"], loaded["answers"]) == (saved["predictions"], saved["answers"])


def test_format_1_still_opens(attach, test, hierarchy):
    flags = "--load", FORMAT_1, "--wordnet", hierarchy
    assert attach(*flags, "--test", test, "--json")["predictions"] == list("VNN")
    shown = attach(*flags, "--ask", "Ate pizza with ladle")
    assert "'ate pizza with ladle' attaches to the verb (V)" in shown
    assert "while the noun's fires" in shown


def test_the_plot_shows_users_words_as_they_are(attach, training, test, tmp_path):
    picture = tmp_path / "plot.svg"
    test.write_text("ate soup $\\frac$ ham N")
    flags = "--train", training, "--test", test, "--no-wordnet", "--plot", picture
    attach(*flags, "--ask", "paid $^ for _$", "--runs", 2, "--jobs", 1)
    for text in ("share with a lesson", "$\\frac$", "paid $^ for _$"):
        assert text in picture.read_text()


@pytest.mark.parametrize("zipped", [False, True])
def test_nltks_corpora_are_found(attach, nltk_data, training, test, hierarchy, zipped):
    shutil.copytree(hierarchy, nltk_data / "wordnet")
    (nltk_data / "ppattach").mkdir()
    shutil.copy(training, nltk_data / "ppattach" / "training")
    shutil.copy(test, nltk_data / "ppattach" / "devset")
    for corpus in list(nltk_data.iterdir()) if zipped else []:
        shutil.make_archive(str(corpus), "zip", nltk_data, corpus.name)
        shutil.rmtree(corpus)
    assert attach(*LONGER, "--json")["predictions"] == list("VNN")


def test_the_systems_wordnet_is_found(attach, nltk_data, training, test, hierarchy):
    flags = "--train", training, "--test", test, "--json"
    assert not attach(*flags)["wordnet"]
    assert "wordnet-base" in attach.notices
    wordnet.SYSTEM_FOLDERS.append(hierarchy)
    assert attach(*flags)["wordnet"]


def test_with_no_data_it_says_how_to_get_them(attach, nltk_data):
    assert "nltk.downloader ppattach" in attach(status=2)


def test_a_missing_extra_names_its_install_command(attach, training, test, hierarchy, monkeypatch):
    monkeypatch.setitem(sys.modules, "nltk.data", None)
    flags = "--train", training, "--test", test
    assert 'pip install ".[wordnet]"' in attach(*flags, "--wordnet", hierarchy, status=2)
    attach(*flags)
    assert 'pip install ".[wordnet]"' in attach.notices


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--train {test}", "nothing to do"),
        ("--train {here}/tset --test {test}", "did you mean 'test'"),
        ("--train {test} --ask ham", "needs a verb"),
        ("--train {test} --test {test} --wordnet {here}", "it has no index.noun"),
        ("--train {test} --test {test} --wordnet {here}/none", "no such folder"),
        ("--train {test} --save {here}/none/brain", "there is no folder"),
        ("--train {test} --save {here}", "cannot be written"),
        ("--train {test} --save {test}", "would overwrite"),
        ("--train {test} --save {here}/brain --runs 2", "one network"),
        ("--train {test} --test {test} --no-wordnet --set attachment.epoch=2", "'epochs'"),
        ("--load {test} --test {test}", "not a saved network"),
        ("--load {brain} --test {test} --preset thesis", "cannot change a network"),
        ("--load {brain} --test {test} --no-wordnet", "cannot change a network"),
    ],
)
def test_bad_flags_are_refused(attach, test, line, cause):
    words = (word.format(test=test, here=test.parent, brain=FORMAT_1) for word in line.split())
    assert cause in attach(*words, status=2)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"model": "pong"}, "not one of attachment"),
        ({"format": 2}, "upgrade cabot3"),
        ({"concepts": {"verb": []}}, "is damaged"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(attach, test, tmp_path, change, cause):
    net, state, extra = cabot.load(FORMAT_1)
    cabot.save(tmp_path / "brain", net, state, extra | change)
    assert cause in attach("--load", tmp_path / "brain", "--test", test, status=2)


@pytest.mark.parametrize("name", ["index.noun", "data.noun"])
def test_a_damaged_wordnet_is_named(attach, test, hierarchy, tmp_path, name):
    folder = shutil.copytree(hierarchy, tmp_path / "broken")
    (folder / name).write_text("soup n many\n")
    error = attach("--train", test, "--test", test, "--wordnet", folder, status=2)
    assert "broken: cannot be read as WordNet" in error
