"""Praise and blame change what the whole agent chooses."""

import pytest

from configs import Settings
from launch.session import Session

pytestmark = pytest.mark.slow


def test_blamed_for_one_door_it_takes_the_other(born, row):
    agent = born(row({}, {"striped pyramid": (2, 3)}, {}, agent=(19, -4)))
    first = agent.say("choose a door")
    wall = {"0": "west", "2": "east"}[first.room]
    assert (first.status, first.reply) == ("done", f"I chose the doorway to the {wall}")
    for comment in "wrong", "good":
        assert agent.say(comment).status == "done"
        agent.place(19, -4, 90)
        assert agent.say("choose a door").room == {"0": "2", "2": "0"}[first.room]


def test_a_plan_chooses_in_one_line_and_praise_for_centring_leaves_that_alone(tmp_path):
    plan = "@command\ndef explore():\n    side = choose('left', 'right')\n    move(side, 90)\n"
    (tmp_path / "mine.plan").write_text(plan)
    with Session(settings=Settings([tmp_path / "mine.plan"])) as agent:

        def heading():
            agent.place(0, -4, 0)
            return agent.say("explore").pose.heading

        for _ in range(3):
            agent.say("good" if heading() == 270 else "wrong")
        agent.place(0, -4, 75)
        agent.say("centre the pyramid")
        for _ in range(5):
            agent.say("wrong")
        assert [heading(), heading()] == [270, 270]
