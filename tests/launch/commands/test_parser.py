import json

from PIL import Image

from launch.cli import main


def test_json_has_the_frames_and_the_plot_is_drawn(capsys, tmp_path):
    plot = tmp_path / "parse.png"
    assert main(["parser", "turn right twice then explore", "--json", "--plot", str(plot)]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["frames"] == [
        {"act": "turn", "way": "right", "amount": 90, "unit": "degree", "times": 2},
        {"act": "explore"},
    ]
    assert result["cycles"] > 5 * 4
    with Image.open(plot) as picture:
        assert picture.height > 500


def test_a_refusal_names_the_unknown_word(capsys):
    assert main(["parser", "turn", "sideways"]) == 0
    assert "refused: I do not understand that word: sideways\n" in capsys.readouterr().out


def test_a_wrong_lesion_is_bad_input(capsys):
    assert main(["parser", "stop", "--lesion", "parser.semantic"]) == 2
    assert "parser.semantics" in capsys.readouterr().err


def test_an_explanation_joins_the_json_and_warnings_keep_out_of_it(capsys):
    unused = "lexicon.nouns.cone.category=Shap"
    assert main(["parser", "face the cone", "--explain", "--json", "--set", unused]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["explanation"]["fault"]["kind"] == "partial"
    assert printed.err.startswith(f"warning: --set {unused}: lexicon.nouns.cone: no phrase")
    assert printed.err.count("\n") == 1
