import socket

import pytest

from cabot.cluster import Runtime, load_placement
from cabot.cluster.placement import place
from cabot.cluster.ray_node.addresses import NodeInfo
from cabot_common.files import InputError
from launch.cli import main

NEURONS = {"vision": 900, "parser": 300, "planning": 200, "control": 10}
DESK = NodeInfo("1", "10.0.0.1", {"room": "office", "ray.io/node-id": "1"})
RACKS = [NodeInfo(n, f"10.0.0.{n}", {"room": "lab", "rack": n}) for n in "23"]


def hosts(placement):
    placed = place(NEURONS, [DESK, *RACKS], placement)
    return {part: machine.host[-1] for part, machine in placed.items()}


def test_parts_are_spread_by_size():
    assert hosts({}) == {"vision": "1", "parser": "2", "planning": "3", "control": "3"}


def test_labels_come_first_and_the_rest_are_spread_around_them():
    placement = {"vision": {"room": "Lab"}, "control": {"room": "lab", "rack": "2"}}
    assert hosts(placement) == {"control": "2", "vision": "3", "parser": "1", "planning": "2"}


def test_a_placement_that_cannot_be_met_says_what_there_is():
    with pytest.raises(InputError) as error:
        hosts({"parser": {"room": "office", "rack": "2"}})
    assert "parser needs a node with room=office, rack=2" in str(error.value)
    assert "10.0.0.1 has room=office; 10.0.0.2 has rack=2, room=lab" in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_as_people_save_it(tmp_path, encoding):
    path = tmp_path / "placement.toml"
    path.write_bytes("Format = 1\r\n[Vision]\r\nRoom = “ lab”\r\nrack = 3\r\n".encode(encoding))
    assert hosts(load_placement(path, NEURONS))["vision"] == "3"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[vison]\nroom = "lab"', "no part 'vison'; did you mean 'vision'"),
        ('vision = "lab"', "vision"),
        ("[vision]\nroom = [1]", "vision.room"),
        ("format = 2", "format"),
        ("[vision]\n[VISION]", "vision"),
    ],
)
def test_a_wrong_file_is_named_with_its_field(tmp_path, text, message):
    path = tmp_path / "placement.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=rf"placement\.toml.*{message}"):
        load_placement(path, NEURONS)


@pytest.mark.parametrize("address", ["lab", "http://127.0.0.1:1", "127.0.0.1:0", ":1", ""])
def test_an_address_must_be_a_host_and_a_port(address):
    with pytest.raises(InputError, match="must be HOST:PORT"):
        Runtime(address)


def test_a_ray_client_address_is_refused_with_what_to_do(monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", "ray://127.0.0.1:1")
    monkeypatch.setattr("cabot.cluster.ray_node.addresses.clusters_here", set)
    for address in ("ray://127.0.0.1:1", "auto"):
        with pytest.raises(InputError, match=r"Ray Client.*start it there.*auto"):
            Runtime(address)


@pytest.mark.parametrize(("ip", "warned"), [("127.0.0.2", True), ("localhost", False)])
def test_a_node_says_that_ray_listens_on_every_interface(monkeypatch, capsys, ip, warned):
    def serve(ip, port, join, labels, cpus, ready):
        ready(f"{ip}:{port}")

    monkeypatch.setattr("cabot.cluster.ray_node.node.serve_node", serve)
    main(["node", "--ip", ip])
    address, notes = capsys.readouterr()
    assert "address is 127.0.0." in address
    assert ("every interface" in notes) == warned


def test_what_must_happen_on_this_machine_is_not_spread(capsys):
    assert main(["pong", "--window", "--address", "auto"]) == 2
    assert "cannot go with --address" in capsys.readouterr().err


def test_an_address_with_no_cluster_and_a_port_in_use_are_refused(capsys):
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"no Ray cluster answers at 127.0.0.1:{port}"):
            Runtime(f"127.0.0.1:{port}")
        assert main(["node", "--ip", "127.0.0.1", "--port", str(port)]) == 2
    assert "choose another --port" in capsys.readouterr().err
