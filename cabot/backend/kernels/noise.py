"""Random input. A draw depends on its stream, the cycle and the neuron alone, so it needs no state.

The logarithm, sine and cosine are written out as series: the system's own would stop the loop from
vectorising, and their last bits differ between systems.
"""

import math
from typing import Any

from numba import float32, int32, uint64

from cabot.backend.kernels.intrinsics import (
    as_float,
    as_int,
    floats,
    inlined,
    kernel,
    shifted,
    words,
)
from cabot.backend.kernels.simd import LANES, load, store
from cabot.backend.structs import BLOCK, NOISE, THRESHOLD, Record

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


@inlined
def parameter(subnet: Record, row: int, block: int) -> Any:
    """A block's part of one row of a varied subnet's table."""
    return shifted(floats(subnet.varied), (row * subnet.blocks + block) * BLOCK)


@kernel
def perturb(subnet: Record, tile: Record, block: int, cycle: int, varied: Any) -> Any:
    """A block's external input, with a cycle's spontaneous input and noise, in the tile's room."""
    given, perturbed = shifted(floats(subnet.external), block * BLOCK), floats(tile.room)
    if subnet.chance:
        key, chance, kick = draw(subnet.stream, cycle), subnet.chance, float32(2) * subnet.threshold
        for i in range(BLOCK):
            if varied is not None:
                chance = words(subnet.chances)[block * BLOCK + i]
                kick = float32(2) * parameter(subnet, THRESHOLD, block)[i]
            lucky = draw(key, block * BLOCK + i) >> uint64(32) < chance
            perturbed[i] = given[i] + (kick if lucky else float32(0))
        given = perturbed
    if subnet.noise:
        key, normals = draw(subnet.noise_stream, cycle), shifted(perturbed, BLOCK)
        for k in range(PAIRS):  # neurons half a block apart share a draw
            bits = draw(key, block * PAIRS + k)
            normals[k], normals[PAIRS + k] = normal_pair(int32(bits >> uint64(32)), int32(bits))
        for i in range(0, BLOCK, LANES):
            if varied is None:
                noise = load(normals, i, LANES) * subnet.noise
            else:
                noise = load(normals, i, LANES) * load(parameter(subnet, NOISE, block), i, LANES)
            store(perturbed, i, load(given, i, LANES) + noise)
    return perturbed
