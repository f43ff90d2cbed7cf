"""Finding a source's row of synapses, and asking for it before it is needed."""

from typing import Any

from numba import int64

from cabot.backend.kernels.intrinsics import floats, inlined, prefetch, prefetch_near, uints
from cabot.backend.structs import LINE, Record

AHEAD, SOON = 8, 2  # how many spikes early a row is asked for from memory, and from the cache


@inlined
def span_of(pathway: Record, row: int) -> tuple[int, int, int]:
    """Where one source's synapses to one tile begin among targets and weights, and how many."""
    starts = uints(pathway.starts)
    first = int64(starts[row])
    return first, int64(uints(pathway.places)[row]), int64(starts[row + 1]) - first


def asking_by(fetch: Any) -> Any:
    """A kernel that fetches the start of a span. The processor itself follows a long one."""

    def ask(pathway: Record, row: int) -> None:
        first, place, count = span_of(pathway, row)
        for line in range(pathway.lines):  # as many for every span, so that no branch is a surprise
            j = min(line * LINE, count - 1)
            fetch(uints(pathway.targets), first + j)
            fetch(floats(pathway.weights), place + j)

    return inlined(ask)


ask_from_memory, ask_from_cache = asking_by(prefetch), asking_by(prefetch_near)


@inlined
def look_ahead(pathway: Record, arriving: Record, k: int, thread: int, threads: int) -> None:
    """Prefetch the pathway's rows for the spikes of `arriving` that come after the kth."""
    spikes = uints(arriving.spikes)
    if k + 2 * AHEAD < arriving.count:
        row = spikes[k + 2 * AHEAD] * threads + thread
        prefetch_near(uints(pathway.starts), row)
        prefetch_near(uints(pathway.places), row)
    if k + AHEAD < arriving.count:
        ask_from_memory(pathway, spikes[k + AHEAD] * threads + thread)
    if k + SOON < arriving.count:
        ask_from_cache(pathway, spikes[k + SOON] * threads + thread)
