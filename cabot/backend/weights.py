"""Each projection's own weights, among those of the pathways that it was merged into.

Synapses between one pair of neurons run as one, whose weight is the sum of their *shares*.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cabot.backend.built_network import BuiltNetwork
from cabot.backend.pathway import Pathway
from cabot.backend.pooling import merge_pooled
from cabot.backend.wiring import merge
from cabot.checks import Floats, Indices
from cabot.connectors import Listed, Pooled, Pools
from cabot.projection import Projection


class Site(NamedTuple):
    """A projection's synapses in one pathway.

    Attributes:
        number: The projection's place among the pathway's.
        places: Where each synapse is, among the pathway's rows.
        shared: Which are one with another; None if none is.
    """

    pathway: Pathway
    number: int
    places: Indices
    shared: NDArray[np.bool_] | None


class Weights:
    """Reads and sets the weights of projections."""

    def __init__(self, built: BuiltNetwork) -> None:
        self._built = built
        self._pathways = defaultdict(list)
        for pathway in built.pathways:
            for number, projection in enumerate(pathway.projections):
                self._pathways[projection].append((pathway, number))
        self._sites: dict[Projection, Site] = {}

    def read(self, projection: Projection) -> Floats:
        """In the order of `projection.synapses()`."""
        site = self._locate(projection)
        weights: Floats = self._built.current(site.pathway).data[site.places]
        if site.shared is not None:
            _check_shares(site, weights)
            own = _with_shares(site.pathway)[site.number].synapses().weights
            weights[site.shared] = own[site.shared]
        return weights

    def write(self, projection: Projection, values: Floats) -> None:
        """Take one weight for all, or one for each."""
        if projection.pooled and values.size and values.min() != values.max():
            raise ValueError("pooled synapses share one weight, so give one number")
        pathway, number, places, shared = self._locate(projection)
        if shared is not None:
            self.read(projection)  # which refuses, if the shares are no longer known
            pathway.shares[number] = values.ravel()[: 1 if projection.pooled else None]
            values = _summed(_with_shares(pathway))[places]
        self._built.set_weights(pathway, places, values)

    def _locate(self, projection: Projection) -> Site:
        if projection not in self._sites:
            ((pathway, number),) = self._pathways[projection]
            sources, targets, _ = projection.synapses()
            rows, columns = projection.source.indices[sources], projection.target.indices[targets]
            places, shared = pathway.find(rows, columns), None
            if _may_overlap(projection, pathway.projections):
                ones = [_weighted(each, np.ones(1, np.float32)) for each in pathway.projections]
                shared = _summed(ones)[places] > 1
            shared = shared if np.any(shared) else None
            self._sites[projection] = Site(pathway, number, places, shared)
        return self._sites[projection]


def _may_overlap(projection: Projection, together: list[Projection]) -> bool:
    """Whether a group lists a neuron twice, or another projection has neurons of both groups."""
    sources, targets = projection.source.indices, projection.target.indices
    return any(len(np.unique(each)) < len(each) for each in (sources, targets)) or any(
        np.isin(each.source.indices, sources).any() and np.isin(each.target.indices, targets).any()
        for each in together
        if each is not projection
    )


def _check_shares(site: Site, weights: Floats) -> None:
    expected = _summed(_with_shares(site.pathway))[site.places]
    if not np.allclose(weights[site.shared], expected[site.shared], atol=1e-6):
        raise ValueError(
            "this projection overlaps another with the same rule and delay, and where they "
            "overlap they have learnt as one synapse, so it has no weights of its own there; "
            "read the sums with `matrix`, or keep the projections apart"
        )


def _with_shares(pathway: Pathway) -> list[Projection]:
    """Its projections, with the weights that they have been set to."""
    return [
        _weighted(each, pathway.shares[number]) if number in pathway.shares else each
        for number, each in enumerate(pathway.projections)
    ]


def _weighted(projection: Projection, weights: Floats) -> Projection:
    """The same synapses, with other weights."""
    pattern: Any = projection.connector
    if type(pattern) is Pooled:
        pattern = replace(pattern, weight=weights.item(0))
    elif type(pattern) is Pools:
        pattern = replace(pattern, matrix=pattern.matrix.copy())
        pattern.matrix.data[:] = weights[0]
    else:
        synapses = projection.synapses()
        pattern = Listed(synapses._replace(weights=np.resize(weights, len(synapses.weights))))
    return Projection(projection.source, projection.target, pattern)


def _summed(projections: list[Projection]) -> Floats:
    """The weights of the pathway that some projections make."""
    pooled = projections[0].pooled
    return (merge_pooled([projections])[0].matrix if pooled else merge(projections)[0]).data
