"""Random input. A draw depends on its stream, the cycle and the neuron alone, so it needs no state.

The logarithm, sine and cosine are written out as series: the system's own would stop the loop from
vectorising, and their last bits differ between systems.
"""

import math
from typing import Any

from numba import float32, int32, uint64

from cabot.backend.intrinsics import as_float, as_int, floats, inlined, kernel
from cabot.backend.simd import load, store
from cabot.backend.structs import BLOCK, Record

GOLDEN = 0x9E3779B97F4A7C15
PAIRS = BLOCK // 2
ROOT_HALF = 0x3F3504F3  # the bits of the float32 nearest to the square root of 1/2


@kernel
def mix(word: Any) -> Any:
    """SplitMix64's scrambler, the source of both hashes and random numbers."""
    word = (word ^ (word >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> uint64(27))) * uint64(0x94D049BB133111EB)
    return word ^ (word >> uint64(31))


@inlined
def draw(key: Any, index: int) -> Any:
    """The 64 random bits at one place of a stream."""
    return mix(key + uint64(index) * uint64(GOLDEN))


@inlined
def logarithm(x: Any) -> Any:
    """ln x, by the series of atanh, once a power of two has brought x close to 1."""
    exponent = int32((as_int(x) - ROOT_HALF) >> 23)
    near_one = as_float(int32(as_int(x) - (exponent << 23)))
    s = (near_one - float32(1)) / (near_one + float32(1))
    q = s * s
    series = float32(2) + q * (float32(2 / 3) + q * (float32(2 / 5) + q * float32(2 / 7)))
    return s * series + float32(exponent) * float32(math.log(2))


@inlined
def sine_and_cosine(x: Any) -> tuple[Any, Any]:
    """Taylor's series, which are good to 5e-7 within a right angle of 0."""
    q = x * x
    sine = float32(-1 / 5040) + q * (float32(1 / 362880) + q * float32(-1 / 39916800))
    sine = float32(1) + q * (float32(-1 / 6) + q * (float32(1 / 120) + q * sine))
    cosine = float32(-1 / 720) + q * (float32(1 / 40320) + q * float32(-1 / 3628800))
    return x * sine, float32(1) + q * (float32(-1 / 2) + q * (float32(1 / 24) + q * cosine))


@inlined
def normal_pair(high: Any, low: Any) -> tuple[Any, Any]:
    """Two independent standard normal numbers from 64 bits, by Box and Muller's method.

    The radius takes 40 of the bits, so the tails reach 7.5 standard deviations.
    """
    fraction = (float32(int32(low & 0x1FF)) + float32(0.5)) * float32(2.0**-9)
    uniform = (float32(int32(high & 0x7FFFFFFF)) + fraction) * float32(2.0**-31)
    radius = math.sqrt(float32(-2) * logarithm(uniform))
    angle = (float32(int32(low >> 9)) + float32(0.5)) * float32(math.pi * 2.0**-23)
    sine, cosine = sine_and_cosine(angle)
    return radius * sine, (-radius if high < 0 else radius) * cosine


@kernel
def add_noise(subnet: Record, tile: Record, cycle: int, given: Any) -> None:
    """Write `given` plus Gaussian noise to `perturbed`. Neurons half a block apart share a draw."""
    perturbed, scratch = floats(subnet.perturbed), floats(subnet.normals)
    key, deviation = draw(subnet.noise_stream, cycle), subnet.noise
    low, high = tile.low, tile.high
    if low == high:
        return
    pairs = (high - low + BLOCK - 1) // BLOCK * PAIRS
    for k in range(pairs):  # one long loop, since short ones are unrolled and not vectorised
        bits = draw(key, low // 2 + k)
        pair = normal_pair(int32(bits >> uint64(32)), int32(bits))
        scratch[low + k], scratch[low + pairs + k] = pair
    for k in range(0, pairs, PAIRS):
        for half in range(2):
            first, drawn = low + 2 * k + half * PAIRS, low + half * pairs + k
            for j in range(0, PAIRS, 8):
                noise = load(scratch, drawn + j, 8) * deviation
                store(perturbed, first + j, load(given, first + j, 8) + noise)


@kernel
def add_spontaneous(subnet: Record, tile: Record, cycle: int) -> None:
    """Write `external` plus spontaneous input to `perturbed`."""
    external, perturbed = floats(subnet.external), floats(subnet.perturbed)
    key = draw(subnet.stream, cycle)
    chance, kick = subnet.chance, float32(2) * subnet.threshold
    for i in range(tile.low, tile.high):
        lucky = draw(key, i) >> uint64(32) < chance
        perturbed[i] = external[i] + (kick if lucky else float32(0))
