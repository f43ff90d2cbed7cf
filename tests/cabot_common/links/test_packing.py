from contextlib import suppress

import pytest
from hypothesis import given, settings, strategies as st

from cabot_common.links import Malformed, pack, unpack

plain = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**64 - 1) | st.text() | st.binary(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(), inner, max_size=4),
    max_leaves=8,
)


@settings(derandomize=True, deadline=None)
@given(plain, st.integers(0, 1000), st.binary(min_size=1, max_size=8))
def test_a_message_comes_back_and_a_damaged_one_raises_only_malformed(message, where, noise):
    data = pack(message)
    assert unpack(data, len(data)) == message
    where %= len(data)
    with suppress(Malformed):
        unpack(data[:where] + noise + data[where + 1 :], 10_000)


@pytest.mark.parametrize(
    "data",
    [
        b"",
        pack(bytes(6000)),
        b"\x91" * 4000,  # nested too deeply
        b"\xdd\xff\xff\xff\xff",  # claims four billion items
        b"\xa2\xff\xfe",  # not UTF-8
        b"\x81\x90\x00",  # a list as a key
        b"\xd4\x01\x00",  # an extension type
        b"\xd6\xff\x00\x00\x00\x00",  # a timestamp
        b"\x01\x02",  # two messages
    ],
    ids=lambda data: data[:6].hex(),
)
def test_bad_bytes_are_refused(data):
    with pytest.raises(Malformed):
        unpack(data, 5000)
