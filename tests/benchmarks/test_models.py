from pathlib import Path

import pytest

from benchmarks.models import margins, results
from benchmarks.models.measuring import Refused, rewrite

DOCS = Path(__file__).parents[2] / "docs"


def test_a_models_rows_are_replaced_and_no_others():
    page = "| a | b |\n| [`x`](x.md) | 1 |\n| | 2 |\n| [`y`](y.md) | 3 |\n\ntext\n"
    assert rewrite(page, "x", [r"| \1 |"]) == "| a | b |\n| \\1 |\n| [`y`](y.md) | 3 |\n\ntext\n"
    assert rewrite(page, "y", []).endswith("| | 2 |\n\ntext\n")
    with pytest.raises(ValueError, match="`z`"):
        rewrite(page, "z", [])


@pytest.mark.parametrize("model", results.TABLE)
def test_the_manuals_table_is_of_todays_commands(model):
    page = (DOCS / "models.md").read_text(encoding="utf-8")
    assert [each for each in results.TABLE[model] if f"`{each}`" not in page] == []
    assert rewrite(page, model, []) != page


def test_the_rows_and_pictures_come_from_the_commands(monkeypatch, tmp_path):
    line = results.Line("cycles that blend", "none")
    command = results.Command("--overlap 0.25", 1, [line], "moves", ("published", "frozen"))
    monkeypatch.setitem(results.TABLE, "novelty", [command])
    ((_, *cells),) = results.rows("novelty", 1, tmp_path)
    assert cells == ["cycles that blend", "none", "100%", "", "0%", ""]
    assert [each.name for each in tmp_path.iterdir()] == ["moves-published.png"]


def test_a_margin_is_the_furthest_value_that_holds(monkeypatch):
    def holds(model, jobs, *settings):
        key, _, value = "".join(settings).rpartition("=")
        if key.endswith("cue.share") and float(value) > 0.25:
            raise Refused
        return not key.endswith("neuron.threshold") or 2 < float(value) < 4.2

    monkeypatch.setattr(margins, "holds", holds)
    rows = {key: cells for key, *cells in margins.rows("novelty", 1)}
    assert rows["`sheet.neuron.threshold`"] == ["3.5", "2.5 (fails at 1.75)", "4.02 (fails at 4.9)"]
    assert rows["`cue.share`"] == ["0.25", "0.125", "0.25 (the limit)"]
    assert "`cue.cycles`" not in rows  # the paper states it
