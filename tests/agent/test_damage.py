"""The agent with dead and noisy neurons."""

import re

import pytest

from cabot.circuits import Circuit, join
from cabot.network import Network
from cabot_common.files import Settings
from launch.session import Session
from subsystems import cognitive_map, control, parser, planning, reinforcement, vision

GIVING_UP = "I am too badly damaged"


def test_nine_tenths_of_the_neurons_outside_vision_leak_and_fatigue(agent_net):
    outside = [subnet for subnet in agent_net.subnets.values() if subnet.part != "vision"]
    true = [it for it in outside if 1.2 <= it.neuron.decay <= 2 and 0 < it.neuron.fatigue <= 1]
    assert sum(map(len, true)) >= 0.9 * sum(map(len, outside))


def test_it_obeys_with_a_tenth_dead_and_noise_on_the_rest(agent_net):
    with Session(net=agent_net, kill=[0.1, "vision=0"], noise=[0.05, "vision=0"]) as agent:
        heading = agent.pose.heading
        assert agent.say("turn right twenty five degrees").status == "done"
        assert agent.pose.heading == pytest.approx(heading - 25)
        assert agent.say("turn purple").status == "refused"
        assert agent.say("go to the pyramid").status == "done"


def test_the_map_serves_after_a_fifth_of_the_neurons_die(agent):
    assert agent.say("explore").status == "done"
    agent.kill([0.2, "vision=0"])
    assert agent.say("what is before the striped pyramid?").reply == "the barred stalactite"
    assert agent.say("what is after the barred pyramid?").reply == "the striped stalactite"


@pytest.mark.parametrize(
    ("part", "status"), [("parser", "refused"), ("planning", "failed"), (None, "refused")]
)
def test_with_too_many_dead_it_says_so_and_does_not_move(agent, part, status):
    pose = agent.pose
    agent.kill({part: 0.41})
    outcome = agent.say("turn left")
    assert (outcome.status, outcome.pose) == (status, pose)
    # Gates err at this share, those of its voice too, so stray words may come between.
    assert re.search(".*".join(GIVING_UP.split()), outcome.reply)


@pytest.mark.parametrize("subnet", ["parser.semantics", "parser.tonic", "planning.match"])
def test_it_notices_damage_to_one_subnet(agent, subnet):
    pose = agent.pose
    agent.kill({subnet: 0.5})
    outcome = agent.say("turn left twenty degrees")
    assert outcome.status != "done"
    assert outcome.pose == pose
    assert "damaged" in outcome.reply


@pytest.mark.parametrize(
    ("subnet", "reply"),
    [("vision.v1", "I cannot see well enough"), ("cognitive_map.steps", "my map is not working")],
)
def test_one_damaged_subnet_stops_only_what_needs_its_subsystem(agent, subnet, reply):
    agent.kill({subnet: 0.35})
    assert agent.say("explore").reply == reply
    assert agent.say("move backward").status == "done"


def test_a_map_with_too_many_dead_gives_no_answer(agent):
    agent.kill("cognitive_map=0.41")
    assert agent.say("explore").reply == "my map is not working"


@pytest.mark.parametrize("dead", [0.45, 0.6, 0.8])
def test_far_beyond_its_margins_it_never_moves(agent, dead):
    agent.kill(dead)
    agent.type("move forward three metres")
    agent.idle(500)
    assert [event for event in agent.events if event["event"] == "action"] == []
    assert all(outcome.status != "done" for outcome in agent.outcomes.values())


@pytest.mark.slow
def test_heavy_noise_causes_no_stray_move_once_it_is_gauged(agent_net):
    with Session(net=agent_net, noise=[0.8, "vision=0"]) as agent:
        agent.idle(5)
        pose = agent.pose
        agent.type("turn left")
        agent.idle(400)
        assert agent.pose == pose


@pytest.mark.slow
@pytest.mark.parametrize("size", [None, 12])
def test_one_description_serves_minimal_circuits_and_any_size(size):
    net = Network()
    for subsystem in (vision, parser, planning, cognitive_map, control, reinforcement):
        part = subsystem.__name__.rpartition(".")[2]
        subsystem.build(Circuit(net, part, size), Settings())
    join(net, outside=["body"])
    with Session(net=net) as agent:
        heading = agent.pose.heading
        assert agent.say("turn left ten degrees twice, then turn right").status == "done"
        assert (heading - agent.pose.heading) % 360 == pytest.approx(70)
        assert agent.say("what is before the pyramid?").reply == "I do not know"
