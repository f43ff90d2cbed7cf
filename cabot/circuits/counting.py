"""Counting pulses and cycles."""

from cabot.circuits.assembly import Assemblies, Assembly, each
from cabot.circuits.circuit import Circuit
from cabot.circuits.populations import gate_cycles

TICK = 8  # cycles between the ticks of a timer made of cell assemblies


def delay(circuit: Circuit, source: Assembly, cycles: int, subnet: str = "delay") -> Assembly:
    """A chain of gates that repeats whatever `source` does, `cycles` later.

    Args:
        circuit, subnet: The part and the subnet to add the gates to.
        source, cycles: What to repeat, and how much later.
    """
    for _ in range(cycles):
        source = circuit.gate(subnet, when=source)
    return source


class Counter:
    """Counts one-cycle pulses, in binary.

    Args:
        circuit, name: The part to add it to, and the `subnet/name` of `full`.
        limit: How many pulses fill it.

    Attributes:
        full: A latch that ignites after pulse number `limit`, and stays on until a reset.
        cycles: How long after that pulse: two cycles, or three in a circuit with a size.
        spacing: The least cycles from one pulse to the next, or to a reset.
    """

    def __init__(self, circuit: Circuit, name: str, limit: int) -> None:
        if limit < 1:
            raise ValueError(f"{name}: a counter's limit is at least 1, not {limit}")
        subnet = name.partition("/")[0]
        self._circuit = circuit
        self._gates = f"{subnet}_carry"
        self._last = limit - 1
        self._bits = [circuit.latch(subnet) for _ in range(self._last.bit_length())]
        self.full = circuit.latch(name)
        self.cycles = 3 if circuit.size else 2
        self.spacing = 2 + (gate_cycles(len(self._bits)) if circuit.size else 0)

    def wire(self, count: Assemblies, reset: Assemblies = ()) -> None:
        """Say, once, which pulses to count and what returns the count to zero.

        Args:
            count, reset: Each is one assembly, or several of which any will do.
        """
        circuit, bits = self._circuit, self._bits
        count, reset = self._any(each(count)), self._any(each(reset))
        for place, bit in enumerate(bits):
            lower = bits[:place]
            carry = circuit.gate(self._gates, self._all(lower), any_of=count, unless=bit)
            circuit.reignite(carry, bit)
            circuit.extinguish(carry, lower)
            circuit.extinguish(reset, carry)
        ones = self._all([bit for place, bit in enumerate(bits) if self._last >> place & 1])
        circuit.reignite(circuit.gate(self._gates, ones, any_of=count, unless=reset), self.full)
        circuit.extinguish(reset, [*bits, self.full])

    # Cell assemblies combine the bits between pulses, so that a pulse meets only one condition.

    def _all(self, bits: list[Assembly]) -> list[Assembly]:
        return [self._circuit.gate(self._gates, bits)] if self._circuit.size and bits[1:] else bits

    def _any(self, pulses: list[Assembly]) -> list[Assembly]:
        combine = self._circuit.size and pulses
        return [self._circuit.gate(self._gates, any_of=pulses)] if combine else pulses


def timer(circuit: Circuit, name: str, running: Assembly, cycles: int) -> Assembly:
    """A latch that ignites when `running` has been on for `cycles`, or one more, and at least 3.

    It goes out, and the time starts afresh, two cycles after `running` does. In a circuit with a
    size, the least time and that lag are each one cycle more.

    Args:
        circuit, name: The part to add it to, and the latch's `subnet/name`.
        running, cycles: What to time, and for how long.
    """
    gates = f"{name.partition('/')[0]}_carry"
    if circuit.size:
        period, (ticks, wait) = TICK, divmod(max(cycles - 4, 0), TICK)
        ticks += 1
    else:
        period, ticks, wait = 2, max(cycles // 2, 1), 0
    # A gate that silences itself fires once in each period.
    tick = circuit.gate(gates, when=[running, delay(circuit, running, wait, gates)])
    circuit.extinguish(tick, tick, cycles=period - 1)
    counter = Counter(circuit, name, ticks)
    counter.wire(count=tick, reset=circuit.negation(gates, running))
    return counter.full
