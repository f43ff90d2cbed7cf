"""The compiled barrier. `memory.py` compiles the entry points at the end of this file.

`rows` is the board's table, and `hears[a, b]` says whether part a needs part b's bundles. The
launcher's row comes after the parts', and the bell, on which everyone sleeps, after that.
"""

from typing import Any

from numba import int64

from cabot.backend import kernels as engine
from cabot.backend.kernels.intrinsics import kernel, words
from cabot.backend.kernels.spikes import list_block, spikes_of
from cabot.backend.structs import Table
from cabot.cluster.board.atomics import WAIT_BITSET, WAKE_BITSET, add, futex, read, write
from cabot.cluster.board.layout import (
    ASLEEP,
    AWAITED,
    COLUMNS,
    CYCLES,
    DEPTH,
    FREE,
    MAIL,
    POSTED,
    READY,
    TAKEN,
    TURNS,
    UNTIL,
)

EVERYONE = 2**31 - 1
BITS = 32  # that tell sleepers apart; with more parts, some wake in vain

accept = kernel(engine.accept)


@kernel
def late(rows: Table, hears: Table, who: int) -> int:
    """The row of someone whom `who` must wait for; or else READY, or MAIL for a command."""
    launcher = len(hears)
    granted = read(rows, launcher, CYCLES)  # first, since a command is posted before its grant
    if who == launcher:
        for part in range(launcher):
            if read(rows, part, AWAITED) and read(rows, part, CYCLES) < granted:
                return part
        return READY
    if read(rows, who, FREE):
        if read(rows, who, POSTED) > read(rows, who, TAKEN):
            return MAIL
        if read(rows, who, CYCLES) >= granted:
            return launcher
    turns = read(rows, who, TURNS)
    for part in range(launcher):
        if hears[who, part] and read(rows, part, TURNS) < turns:
            return part
        if hears[part, who] and read(rows, part, TURNS) + DEPTH - 2 < turns:  # no slot is free
            return part
    return READY


@kernel
def ring(rows: Table, hears: Table) -> None:
    """Wake those who have nothing left to wait for."""
    bell, bits = len(hears) + 1, 0
    for who in range(bell):
        if read(rows, who, ASLEEP) and late(rows, hears, who) < 0:
            write(rows, who, ASLEEP, 0)
            bits |= 1 << who % BITS
    if bits:
        add(rows, bell, 0, 1)
        futex(rows, bell, 0, WAKE_BITSET, EVERYONE, 0, bits)


@kernel
def wait(rows: Table, hears: Table, who: int, until: int) -> int:
    """As `late`, after one sleep if need be. It ends at `until` nanoseconds, or sooner."""
    bell = len(hears) + 1
    rung = read(rows, bell, 0)
    write(rows, who, ASLEEP, 1)
    if late(rows, hears, who) >= 0:
        rows[who, UNTIL], rows[who, UNTIL + 1] = divmod(until, 10**9)
        address = int64(rows.ctypes.data) + 8 * (who * COLUMNS + UNTIL)
        futex(rows, bell, 0, WAIT_BITSET, rung, address, 1 << who % BITS)
    write(rows, who, ASLEEP, 0)
    return int64(late(rows, hears, who))


def publish(
    rows: Table,
    hears: Table,
    spikes: Table,
    subnets: Table,
    clocks: Table,
    routes: Table,
    part: int,
    turn: int,
    cycles: int,
) -> int:
    """Write a part's spikes of this turn along its routes. Returns the bytes of its bundles."""
    sent = 0
    for route in routes:
        subnet, slot = subnets[route.subnet], route.start + turn % route.depth * route.room
        fired, end = spikes_of(subnet, clocks[0].cycle - 1), slot + 1
        for block in range(subnet.blocks if subnet.count else 0):
            bits = fired[block] & words(route.wanted)[block]
            if bits:
                end = list_block(bits, block, spikes, end)
        spikes[slot] = end - slot - 1
        if route.depth > 1:
            sent += 4 * (end - slot)
    write(rows, part, TURNS, turn + 1)
    write(rows, part, CYCLES, cycles)
    ring(rows, hears)
    return sent


def hear(
    rows: Table,
    hears: Table,
    spikes: Table,
    subnets: Table,
    clocks: Table,
    routes: Table,
    part: int,
    taken: int,
    free: int,
    until: int,
) -> Any:
    """Wait for this turn's bundles, and if they are READY, give them to the simulator."""
    write(rows, part, TAKEN, taken)
    write(rows, part, FREE, free)
    outcome = wait(rows, hears, part, until)
    if outcome == READY:
        turn = read(rows, part, TURNS) - 1
        for route in routes:
            slot = route.start + turn % route.depth * route.room
            if spikes[slot] or subnets[route.subnet].count:
                fired = spikes[slot + 1 : slot + 1 + spikes[slot]]
                accept(subnets, route.subnet, clocks[0].cycle - 1, fired)
    return outcome


def grant(rows: Table, hears: Table, awaited: Table, cycles: int, until: int) -> Any:
    """Let the parts run until they have run so many cycles, and wait for some of them."""
    launcher = len(hears)
    for part in range(launcher):
        if rows[part, AWAITED] != awaited[part]:
            write(rows, part, AWAITED, awaited[part])
    write(rows, launcher, CYCLES, cycles)
    ring(rows, hears)
    return wait(rows, hears, launcher, until)


def post(rows: Table, hears: Table, part: int, number: int) -> None:
    """Tell a part that a command is on its way."""
    write(rows, part, POSTED, number)
    ring(rows, hears)
