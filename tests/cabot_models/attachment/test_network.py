import numpy as np
import pytest
from hypothesis import given, strategies as st

from cabot_common.files import InputError, Settings
from cabot_models.attachment import quadruples, words
from cabot_models.attachment.model import Model, answer
from cabot_models.attachment.quadruples import Quadruple, question
from cabot_models.attachment.wordnet import WordNet
from cabot_models.base import Setup, presets

THESIS = presets("attachment")["thesis"]
WEAK = "gated.arousal=0.1"  # ten examples cannot build the lead that twenty thousand do


@pytest.fixture(scope="module")
def wordnet(hierarchy):
    return WordNet(hierarchy)


@pytest.fixture(scope="module")
def examples(training):
    return quadruples.read(training)


def train(examples, wordnet, *changes, files=(), seed=0, **options):
    settings = Settings(files, [f"attachment.{each}" for each in ("epochs=30", *changes)])
    return Model.train(Setup(seed, settings=settings), examples, wordnet, **options)


@pytest.fixture(scope="module")
def gated(examples, wordnet):
    return train(examples, wordnet)


@pytest.fixture(scope="module")
def thesis(examples, wordnet):
    local = "thesis.local_weight=0.02"
    return train(examples, wordnet, "epochs=1", "thesis.fan_out=4", local, files=[THESIS])


def ask(model, text):
    return answer(model.respond(question(text)))


def weights(model):
    state = model.network.sim.state()
    learnt = [state[key] for key in state if key.startswith("weights/")]
    return np.concatenate(learnt).clip(min=1e-15) - np.float32(1e-15)  # the engine's 0 is 1e-20


def test_a_word_is_its_base_form_and_the_hypernyms_of_its_first_sense(wordnet):
    concepts = words.Vocabulary(wordnet, {}).concepts
    assert concepts("noun2", "knives") == ["knife", "KNIFE.N.01", "TOOL.N.01", "THING.N.01"]
    assert concepts("verb", "saw") == ["see", "SEE.V.01", "ACT.V.01"]
    assert concepts("noun1", "mary")[2:] == ["GIRL.N.01", "PERSON.N.01", "THING.N.01"]
    assert concepts("noun1", "zork") == ["zork", "UNKNOWN"]
    assert [concepts("noun1", n)[0] for n in ("1989", "1,989", "$2.50")] == [
        "YEAR",
        *["NUMBER"] * 2,
    ]


@pytest.mark.parametrize("seed", range(3))
def test_new_words_attach_as_those_that_their_assemblies_overlap(examples, wordnet, seed):
    model = train(examples, wordnet, seed=seed)
    assert [answer(model.respond(each)) for each in examples] == [each.label for each in examples]
    assert ask(model, "ate pizza with ladle") == "V"
    assert ask(model, "ate pizza with anchovies") == "N"
    assert ask(model, "ate soup in 2004") == "V"


def test_without_a_hierarchy_new_words_are_all_alike(examples):
    model = train(examples, None)
    tool, food = (model.respond(question(f"ate pizza with {n}")) for n in ("ladle", "anchovies"))
    assert np.array_equal(tool, food)


def test_the_preposition_gates_the_other_words():
    lines = "a x in y V\na x on y N\nb x in y N\nb x on y V"  # no sum over single words fits
    examples = quadruples.parse(lines, "q")
    model = train(examples, None)
    assert [answer(model.respond(each)) for each in examples] == list("VNNV")


def test_lessons_end_once_the_answers_are_sure(examples, wordnet):
    lessons = train(examples, wordnet, WEAK).lessons
    assert lessons[0]
    assert not any(lessons[-30:])
    assert all(train(examples, wordnet, WEAK, "gated.always_teach=true").lessons)


def test_a_weight_changes_in_a_lesson_and_at_no_other_time(examples, wordnet):
    model = train(examples, wordnet, WEAK, "epochs=1")
    assert model.network.sim.learning
    lessons = []
    for each in examples * 5:
        before = weights(model)
        model.respond(each)
        assert np.array_equal(weights(model), before)
        lessons.append(model.network.teach(model.vocabulary.pattern(each), each.label))
        assert np.array_equal(weights(model), before) != lessons[-1]
    assert set(lessons) == {True, False}


@pytest.mark.parametrize("lesion", ["value.doubt", "value.teacher", "gates", "features"])
def test_nothing_is_learnt_without(examples, wordnet, lesion):
    assert not weights(train(examples, wordnet, "epochs=2", lesions=[lesion])).any()


def test_a_much_taught_feature_learns_in_smaller_steps():
    example = question("ate soup with spoon")._replace(label="V")
    once, often = (
        weights(train([example], None, "gated.always_teach=true", f"epochs={n}")).max()
        for n in (1, 100)
    )
    assert once == pytest.approx(0.024, rel=1e-3)
    assert 10 * once < often < 30 * once


def test_the_winner_ignites_and_puts_out_its_rival(gated):
    assert gated.respond(question("ate pizza with spoon"))[-1].tolist() == [1, 0]
    assert gated.respond(question("saw girl of zork"))[-1].tolist() == [0, 1]


word = st.sampled_from(
    ["ate", "pizza", "spoon", "ham", "mary", "12", "zork", "", "\x1b[1m", "日本"]
)
anything = st.builds(Quadruple, word, word, st.sampled_from(["with", "of", "betwixt"]), word)


@pytest.mark.parametrize("topology", ["gated", "thesis"])
@given(asked=anything, other=anything, label=st.sampled_from("VN"))
def test_a_response_depends_on_its_four_words_alone(gated, thesis, topology, asked, other, label):
    model = gated if topology == "gated" else thesis
    first = model.respond(asked)
    model.respond(other)
    assert np.array_equal(model.respond(asked._replace(label=label)), first)


def test_the_thesis_wires_each_word_to_its_own_attachments(thesis):
    sim = thesis.network.sim
    reached = {
        slot: "".join(
            label
            for label, name in words.ATTACHMENTS.items()
            if sim.matrix(sim.net.subnets[slot], sim.net.subnets[name]).nnz
        )
        for slot in words.SLOTS
    }
    assert reached == {"verb": "V", "noun1": "N", "preposition": "VN", "noun2": "VN"}
    assert len(sim.net.subnets["preposition"]) == 4 * 20
    assert len(sim.net.subnets["attachment.noun"]) == 5 * 10


def test_the_thesis_learns_what_its_words_went_with():
    lines = [f"v{n} n{n} p{n} m{n} {'VN'[n % 2]}" for n in range(40)]
    examples = quadruples.parse("\n".join(lines), "q")
    model = train(examples, None, "epochs=1", "thesis.fan_out=10", files=[THESIS])
    assert np.mean([answer(model.respond(each)) == each.label for each in examples]) >= 0.9


@pytest.mark.parametrize("files", [[], [THESIS]])
def test_a_network_over_the_limit_is_refused(examples, monkeypatch, files):
    monkeypatch.setattr(words, "MOST_SYNAPSES", 1000)
    with pytest.raises(InputError, match="over the limit of 1,000"):
        train(examples, None, files=files)
