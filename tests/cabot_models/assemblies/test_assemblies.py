import pytest

from cabot_models.assemblies import experiment as assemblies
from cabot_models.base import Setup


@pytest.mark.parametrize("seed", range(2))
def test_an_assembly_completes_reverberates_dies_out_and_competes(seed):
    result = assemblies.run(Setup(seed))
    assert result["completion"] > 0.9
    assert result["spread"] < 0.01
    assert 50 <= result["persistence"] <= 1000
    assert min(result["alone"]) > 0.5
    assert max(result["together"]) > 3 * min(result["together"])


def test_without_learning_only_the_cue_fires():
    result = assemblies.run(Setup(learning=False))
    assert result["completion"] == result["persistence"] == result["contest_persistence"] == 0
    assert result["together"] == pytest.approx(result["alone"], abs=0.02)
