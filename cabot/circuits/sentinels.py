"""Noticing damage to one subnet, by neurons in it that do nothing but answer a roll call."""

from cabot import Group, Subnet
from cabot.circuits.assembly import FIRE, VETO, Assembly, link
from cabot.circuits.populations import GAUGE, REST, TONIC, VOTE, Populations

SENTINELS = 8  # assemblies' worth in each subnet: so many that their share alive is the subnet's
JUDGES = 16  # neurons, so that some outlive any damage that the part can bear
LEAST = 0.8  # of the tonic neurons' share alive. With less, an AND starts to miss its two votes.
STRAYS = 0.04  # the share of sentinels that noise may fire


def watch(elements: Populations, call: list[Assembly], failing: Assembly) -> None:
    """Turn on `failing` for good once some of a subnet's sentinels fire, but too few.

    That is so of dead neurons when they are called, and of noisy ones at any other time. A subnet
    that is wholly silent passes, so that a lesion takes away one ability and not all.
    """
    net, tonic = elements.net, [elements.always]
    subnets = [each for each in net.subnets.values() if each.part == elements.part and _calm(each)]

    def judges() -> list[Assembly]:
        return _whole(elements.allocate("judges", JUDGES, GAUGE))

    # The alarm keeps itself on with no help from the tonic neurons or their rhythm.
    alarm = judges()
    link(net, alarm, alarm, 4 * VOTE)
    link(net, alarm, [failing], -4 * REST)
    for subnet in subnets:
        sentinels = _whole(subnet.grow(SENTINELS * elements.size))
        some, enough, too_few = judges(), judges(), judges()
        link(net, call, sentinels, elements.size * VOTE)
        link(net, sentinels, enough, VOTE)
        link(net, tonic, enough, FIRE - LEAST * VOTE)
        link(net, sentinels, some, FIRE / STRAYS)
        link(net, some, too_few, 4 * FIRE)
        link(net, enough, too_few, VETO)
        link(net, too_few, alarm, 4 * VOTE)
    # If it is the tonic neurons that have died, every gate errs at once, with no call.
    peers = _whole(elements.allocate("peers", SENTINELS * elements.size, TONIC))
    link(net, peers, alarm, LEAST * VOTE)
    link(net, tonic, alarm, FIRE - VOTE)


def _calm(subnet: Subnet) -> bool:
    """Whether its neurons are silent without input, even under a little noise."""
    neuron = subnet.neuron
    return neuron.threshold > 0 and neuron.decay > 1 and not neuron.spontaneous


def _whole(cells: Group) -> list[Assembly]:
    return [Assembly("", cells, cells, len(cells))]
