import pytest

from benchmarks.language.utterances import HALL, judge, read_utterances
from cabot_common.files import InputError
from launch.session import Session
from world.layout import Layout

HEADER = "count\tsentence\tmoves\n"


def test_the_final_pose_decides_the_verdict(tmp_path):
    verdicts = {
        "hang a right then walk 2m\tturn -90; walk 2": "obeyed",
        "reverse six feet\twalk -1.829": "obeyed",
        "turn left 50 degrees\tturn 45": "moved wrongly",
        "walk two steps\twalk -2": "moved wrongly",
        "go south 20 inches\tface 270; walk 0.508": "obeyed",
        "go to the door on your left\tto left": "obeyed",
        "face north\tthrough left": "moved wrongly",
        "sidle left\tturn 90": "stood still",
    }
    file = tmp_path / "moves.tsv"
    file.write_text(HEADER + "".join(f"1\t{row}\n" for row in verdicts))
    with Session(Layout.model_validate(HALL)) as session:
        found = [judge(session, utterance)[0] for utterance in read_utterances(str(file))]
    assert found == list(verdicts.values())


def test_a_bad_row_is_named(tmp_path):
    file = tmp_path / "moves.tsv"
    file.write_text(HEADER + "1\tleft\tspin 90\n")
    with pytest.raises(InputError, match="line 2"):
        read_utterances(str(file))
