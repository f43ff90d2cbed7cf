from PIL import Image

from cabot import Simulator
from subsystems.agent import build_agent


def test_describe_tells_of_the_real_network(ask, tmp_path):
    described, net = ask("describe", "--plot", tmp_path / "agent.png"), build_agent()
    sizes = {subnet["name"]: subnet["neurons"] for subnet in described["subnets"]}
    assert sizes == {name: len(subnet) for name, subnet in net.subnets.items()}
    ports = {port["name"]: port["heard_by"] for port in described["ports"]}
    assert ports["cognitive_map.done"] == ["planning"]
    assert "body" in ports["planning.action.left.small"]
    assert Image.open(tmp_path / "agent.png").convert("L").getextrema()[0] < 100

    links = {(k["source"], k["target"], k["learning"]): k["synapses"] for k in described["links"]}
    learnt = links["cognitive_map.room1", "cognitive_map.sequence", "Correlational"]
    assert learnt == 16 * 15 * 6 * len(net.labels["cognitive_map.room1/1"])
    with Simulator(net) as sim:
        assert sum(links.values()) == sim.synapses
