"""What the window is told of the network, and that reading it changes nothing."""

import pytest

from cabot import FLIF
from cabot_common.files import Settings
from launch.feed import Feed
from launch.feed.subnet import COLOURS, DEAD
from launch.session import Session
from subsystems.agent import build_agent
from world import protocol
from world.window import map_panels, network_panels
from world.window.pen import Pen


class FakeWindow:
    """Takes the place of a world with a window, and keeps what crosses the wire to it."""

    has_window, watched = True, None

    def __init__(self, session):
        self._feed = Feed(session.net, session.sim, self, list, session.settings)
        session.watchers.append(self._feed.update)
        session.listeners.append(self._feed.note)

    def show_telemetry(self, telemetry):
        frame = protocol.encode(protocol.Think(telemetry=telemetry))
        self.telemetry = protocol.decode(frame, protocol.TO_WORLD)[0].telemetry

    def look(self):
        self._feed.update(force=True)
        return self.telemetry

    def rows(self):
        return {row.title: [name for name, _ in row.assemblies] for row in self.look().rows}

    def watch(self, subnet):
        self.watched = subnet
        self.on_watch()
        return self.look().spikes


def draw(telemetry):
    network_panels.vision(
        Pen(570, 168, 1), bytes(2500), telemetry.pictures, telemetry.seen, bump=True
    )
    network_panels.assemblies(Pen(570, 360, 1), telemetry.rows)
    network_panels.traces(Pen(190, 132, 1), telemetry.traces)
    network_panels.spikes(Pen(370, 680, 1), telemetry.spikes)
    map_panels.learnt_map(Pen(370, 132, 1), telemetry.rooms)


@pytest.fixture(scope="module")
def agent():
    with Session() as session:
        yield session


@pytest.fixture
def session(agent):
    agent.reset()
    agent.watchers.clear()
    agent.listeners.clear()
    return agent


@pytest.mark.parametrize("earlier", ["move forward", "move blorp forward"])
def test_the_rows_lead_from_words_to_action(session, earlier):
    window = FakeWindow(session)
    session.say(earlier)
    session.say("turn left then turn left")
    rows = window.rows()
    assert rows["words"] == ["turn", "left", "then", "turn", "left", "end"]
    assert rows["case frame"] == ["act.turn", "way.left", "tens.9", "unit.degree"] * 2
    assert {name.partition(".")[0] for name in rows["action"]} == {"left"}
    assert rows["reply"] == ["I", "turned", "left", ";", "I", "turned", "left"]
    assert all(rows.values())


def test_a_brief_assembly_is_lit_in_one_update(session, monkeypatch):
    for interval in "INTERVAL", "IDLE_INTERVAL":  # no updates but those asked for
        monkeypatch.setattr(f"launch.feed.feed.{interval}", 1e9)
    window = FakeWindow(session)
    session.type("turn left")
    lit = 0
    while session.busy:
        session.idle(5)
        (row,) = (row for row in window.look().rows if row.title == "action")
        lit += any(on for _, on in row.assemblies)
    assert lit == sum(event["event"] == "action" for event in session.events) > 0


def test_vision_shows_every_stage_of_what_it_sees(session):
    window = FakeWindow(session)
    session.say("go to the pyramid")
    telemetry = window.look()
    assert "striped_pyramid.centre" in telemetry.seen
    assert "pyramid.centre" not in telemetry.seen
    assert [picture.title for picture in telemetry.pictures] == [
        "Retina",
        "V1",
        "Gratings",
        "Objects",
    ]
    assert all(max(picture.rgb) > 200 for picture in telemetry.pictures)


def test_the_map_grows_as_it_is_learnt(session):
    window = FakeWindow(session)
    assert window.look().rooms == ()
    session.type("explore")
    while len(rooms := window.look().rooms) < 2:
        assert session.busy
        session.idle(100)
    session.idle(100)
    rooms = window.look().rooms
    assert [(room.objects, room.next, room.here) for room in rooms] == [
        (("striped_pyramid",), 2, False),
        (("barred_pyramid",), None, True),
    ]
    assert FakeWindow(session).look().rooms == rooms  # as after --load


def test_every_subnet_can_be_watched_and_no_spike_changes(session):
    session.type("go to the pyramid")
    session.idle(2 * len(session.net.subnets))
    expected = session.sim.digest()

    session.reset()
    window = FakeWindow(session)
    session.type("go to the pyramid")
    for name, subnet in session.net.subnets.items():
        session.idle(2)
        spikes = window.watch(name)
        assert spikes.sheet.rgb.count(255) == len(session.sim.fired(subnet)), name
    assert session.sim.digest() == expected
    assert window.watch("no such subnet") is None


def test_the_dead_are_shown_without_waiting_for_a_cycle(toy):
    window = FakeWindow(toy)
    assert (window.watch("vision.input").sheet.title.count("dead"), window.telemetry.dead) == (0, 0)
    toy.kill("vision=0.2")
    sheet = window.telemetry.spikes.sheet
    assert window.telemetry.dead == 500 / toy.net.neurons
    assert ("500 are dead" in sheet.title, sheet.rgb.count(COLOURS[DEAD].tobytes())) == (True, 500)


def test_a_lesion_leaves_its_panels_dark(agent):
    with Session(net=agent.net, lesions=["vision", "cognitive_map", "planning.module"]) as session:
        window = FakeWindow(session)
        session.type("turn left")
        session.idle(150)
        rows, telemetry = window.rows(), window.look()
    assert (rows["words"], rows["module"]) == (["turn", "left", "end"], [])
    assert (telemetry.seen, telemetry.rooms) == ((), ())
    draw(telemetry)


def test_a_users_own_subsystem_gets_a_row():
    with Session(settings=Settings(["examples/innate.toml"])) as session:
        window = FakeWindow(session)
        session.say("centre the pyramid")
        assert window.rows()["reinforcement"] == ["left"]
        assert window.look().traces == ()
        draw(window.look())


def test_any_network_can_be_shown(toy_settings):
    net = build_agent(0, toy_settings)
    net.subnet("odd.empty", 0)
    net.subnet("vision.retina", 300_001)
    for number in range(20):
        cells = net.subnet(f"part{number}.{'long' * 99}", 100, FLIF(spontaneous=1))
        for neuron in range(100):
            net.label(f"{cells.name}/\x1b<b>{neuron}{'日本' * 200}", cells[neuron])
    with Session(settings=toy_settings, net=net) as session:
        window = FakeWindow(session)
        session.say("left")
        assert window.rows()["parser"]
        for name in "odd.empty", "vision.retina", cells.name:
            assert name.startswith(window.watch(name).subnet)
            draw(window.look())
