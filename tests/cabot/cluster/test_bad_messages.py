"""Nothing that arrives on a socket may crash a part or change a spike."""

from contextlib import suppress

import numpy as np
import pytest
import zmq
from hypothesis import given, settings, strategies as st

from cabot import Network
from cabot.cluster.transport.bundles import (
    TYPES,
    BundleReader,
    pack_array,
    pack_group,
    pack_spikes,
    unpack_array,
    unpack_group,
)
from cabot.cluster.transport.messages import LAUNCHER, Kind, decode_message
from cabot.cluster.worker import LEAD
from cabot_common.links import Keys, Malformed, SocketContext, pack
from tests.cabot.cluster.rig import exercise, local_digest, network
from tests.cabot_common.links import clients

words = st.sampled_from(
    [
        "ear",
        "eye.cells",
        "hand.palm",
        "hand",
        LAUNCHER,
        *TYPES,
        "drive",
        "pulse",
        "force",
        "lesioned",
        "O",
        "",
    ]
)
numbers = st.integers(-2, 9) | st.integers(-(2**63), 2**64 - 1) | st.booleans()
spikes = st.lists(st.integers(-3, 120), max_size=5).map(lambda n: pack_spikes(np.array(n)))
junk = st.recursive(
    st.none() | numbers | st.floats() | words | spikes | st.binary(max_size=9),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(words, inner, max_size=2),
    max_leaves=6,
)
arrays = st.tuples(words, st.lists(numbers, max_size=2), spikes).map(list)
FORGED = [pack_spikes(np.arange(100))]  # a sound bundle from ear to hand, which would show


@settings(max_examples=300)
@given(junk | st.lists(spikes, min_size=2, max_size=2))
def test_a_bundle_that_is_accepted_is_in_order_and_in_range(bundle):
    with suppress(Malformed):
        for neurons, size in zip(BundleReader([100, 10]).read(bundle), [100, 10], strict=True):
            assert list(neurons) == sorted(set(neurons) & set(range(size)))


@settings(max_examples=300)
@given(junk | arrays)
def test_an_array_that_is_accepted_is_plain_numbers(packed):
    with suppress(Malformed):
        array = unpack_array(packed)
        assert array.dtype.kind in "biuf"
        assert array.nbytes == len(packed[2])


@given(st.sampled_from(list(TYPES.values())), st.lists(st.integers(0, 99)) | st.integers(0, 99))
def test_an_array_comes_back(kind, values):
    array = np.array(values).astype(kind)
    np.testing.assert_array_equal(unpack_array(pack_array(array)), array, strict=True)


@given(st.slices(20) | st.lists(st.integers(0, 19)))
def test_a_group_comes_back(selection):
    subnet = Network().subnet("cells", 20)
    group = unpack_group(subnet, pack_group(subnet[selection]))
    np.testing.assert_array_equal(group.indices, subnet[selection].indices)


@settings(max_examples=200)
@given(st.binary(max_size=30) | junk.map(pack))
def test_a_message_that_is_accepted_has_an_envelope(data):
    with suppress(Malformed):
        assert isinstance(decode_message(data, 1000).sender, str)


@pytest.mark.parametrize("in_threads", ["board"], indirect=True)
def test_no_request_can_crash_a_part(in_threads):
    sim = in_threads(network())
    start = sim.state()
    verbs = [
        "write",
        "set_weights",
        "lesions",
        "fired",
        "activation",
        "weights",
        "matrix",
        "watch",
        "learning",
        "tally",
        "nonsense",
    ]
    refused = []

    @settings(max_examples=400)
    @given(st.sampled_from(verbs), st.lists(words | arrays | junk, max_size=4))
    def ask(verb, arguments):
        try:
            sim._coordinator.ask({"hand": [verb, *arguments]})
        except ValueError:
            refused.append(verb)

    ask()
    assert set(refused) == set(verbs)
    sim.reset()
    sim.restore(start)
    assert exercise(sim) == local_digest()


def test_late_early_and_malformed_messages_from_a_peer_change_nothing(in_threads):
    sim = in_threads(network())
    exercise(sim)
    ear, turn = sim.transports["ear"], sim.cycle
    for number in (-1, 0, turn - 1, turn, turn + LEAD + 1):
        ear.send("hand", Kind.BUNDLE, number, FORGED)
    for neurons in ([100], [-1], [5, 4], [4, 4]):
        ear.send("hand", Kind.BUNDLE, turn + 1, [pack_spikes(np.array(neurons))])

    @settings(max_examples=100)
    @given(st.sampled_from(["hand", LAUNCHER]), st.sampled_from([*Kind, 99]), junk, st.binary())
    def send(to, kind, body, noise):
        if kind != Kind.FAULT:  # a part may say that it has failed
            ear.send(to, kind, turn + 1, [body, body])
        ear.post("hand", noise)

    send()
    assert exercise(sim) == local_digest(times=2)


def test_an_oversized_message_or_one_of_several_frames_changes_nothing(in_threads):
    sim = in_threads(network())
    with SocketContext(sim.transports["ear"]._gate.keys) as context:
        client = context.connect(zmq.PUSH, *sim.transports["hand"].address, limit=0)
        hung_up = client.get_monitor_socket(zmq.EVENT_DISCONNECTED)
        with hung_up:
            client.send_multipart([pack([Kind.BUNDLE, "ear", n, FORGED]) for n in range(1, LEAD)])
            client.send(bytes(2**22))
            assert hung_up.poll(30_000)
    assert exercise(sim) == local_digest()


@pytest.mark.parametrize("in_threads", ["messages"], indirect=True)
@pytest.mark.parametrize("key", ["none", "its own", "a peer's"])
def test_only_a_peer_s_key_lets_a_client_inject_spikes(in_threads, key):
    sim = in_threads(network())
    keys = {"none": None, "its own": Keys.generate(), "a peer's": sim.transports["ear"]._gate.keys}
    with clients.client(keys[key], zmq.PUSH, *sim.transports["hand"].address) as client:
        handshake = client.get_monitor_socket(
            zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED
        )
        with handshake:
            for turn in range(1, LEAD):
                with suppress(zmq.Again):
                    client.send(pack([Kind.BUNDLE, "ear", turn, FORGED]), zmq.DONTWAIT)
            handshake.poll(10_000 if key == "a peer's" else 1000)
        assert (exercise(sim) != local_digest()) == (key == "a peer's")
