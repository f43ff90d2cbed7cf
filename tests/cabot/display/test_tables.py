from xml.etree import ElementTree

import pytest
from hypothesis import example, given, strategies as st

from cabot import FLIF, AllToAll, Network, Pooled, ShortTerm


def page(net):
    return ElementTree.fromstring(f"<div>{net._repr_html_()}</div>")


def rows(net):
    return [[cell.text for cell in row] for row in page(net).iterfind(".//tbody/tr")]


def test_a_network_shows_its_subnets_and_the_projections_of_each_pair():
    net = Network()
    eye, hand = net.subnet("eye", 1000, FLIF(noise=0.5)), net.subnet("hand", 2)
    net.connect(eye, hand, AllToAll(1), ShortTerm())
    for delay in (2, 9):
        net.connect(eye, hand, Pooled(1), delay=delay)
    assert rows(net) == [
        ["eye", "1,000", "4", "2", "0", "0", "0", "0.5", "0"],
        ["hand", "2", "4", "2", "0", "0", "0", "0", "0"],
        ["eye", "hand", "2 Pooled, 1 AllToAll", "2 fixed, 1 ShortTerm", "1 to 9"],
    ]
    assert repr(net) == "<network of 1,002 neurons in 2 subnets, 3 projections>"


@pytest.mark.parametrize("others", [0, 30])
@given(name=st.text("<&;\"'/ab.", min_size=1))
@example(name="<img src=x onerror=alert(1) ")
def test_a_name_stays_text(name, others):
    net = Network()
    cells = net.subnet(name, 1)
    net.connect(cells, cells, AllToAll(1))
    for number in range(others):
        net.subnet(str(number), 1)
    assert rows(net)[1][:2] == [name, name]


def test_a_large_network_is_folded_by_part_and_cut_short():
    net = Network()
    for number in range(1000):
        net.subnet(f"{'ab'[number % 2]}.{number}", 1)
    assert [each.text for each in page(net).iterfind("details/summary/b")] == ["a", "b"]
    assert [each.text for each in page(net).iterfind("details/p")] == ["and 200 more"] * 2
