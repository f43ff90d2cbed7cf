import numpy as np
import pytest
from matplotlib.figure import Figure

from cabot_models.base import Setup
from cabot_models.matching import experiment as matching


@pytest.fixture(scope="module")
def results():
    return [matching.run(Setup(seed)) for seed in range(2)]


def test_even_blocks_alternate_with_every_uneven_one(results):
    blocks = results[0]["blocks"]
    assert [block["p"] for block in blocks[0::2]] == [0.5] * 8
    assert sorted(block["p"] for block in blocks[1::2]) == [0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9]
    responses = np.array([block["responses"] for block in blocks])
    assert responses.shape == (16, 48)
    assert set(responses.flat) == {1, 2}


def test_responses_follow_the_probability_but_less_steeply(results):
    slope = matching.compare(results)[1].ours
    assert 0.5 < slope < 0.95


def test_the_error_is_taken_from_the_human_line_over_second_halves():
    def block(p, ones):
        return {"p": p, "responses": [2] * 1000 + [1] * ones + [2] * (1000 - ones)}

    on_the_line = {"blocks": [block(0, 124), block(0.5, 485), block(1, 846)]}
    above_it = {"blocks": [block(0, 224), block(0.5, 585), block(1, 946)]}
    assert matching.compare([on_the_line])[0].ours == pytest.approx(0)
    assert matching.compare([on_the_line, above_it])[0].ours == pytest.approx(0.05)


def test_the_fit_is_declared_and_probabilities_left_out_of_it_are_scored_apart(results):
    assert "fitted" in matching.compare(results)[0].published

    def block(p, ones):
        return {"p": p, "responses": [2] * 1000 + [1] * ones + [2] * (1000 - ones)}

    blocks = [block(0, 224), block(0.5, 485), block(1, 746)]
    _, left_out, *_ = matching.compare([results[0] | {"blocks": blocks}])
    assert "left out" in left_out.measure
    assert left_out.ours == pytest.approx(0.1)


def test_the_plot_sets_the_model_beside_people(results):
    figure = Figure()
    matching.plot(results, figure)
    labels = " ".join(figure.axes[0].get_legend_handles_labels()[1])
    assert "people" in labels
    assert "model" in labels
