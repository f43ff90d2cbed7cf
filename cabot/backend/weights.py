"""Each projection's own weights, among those of the pathways that it was merged into.

Synapses between one pair of neurons run as one, whose weight is the sum of their *shares*.
"""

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

OVERLAP = "this projection overlaps another with its rule and delay, and where they overlap they"


class Site(NamedTuple):
    """A projection's synapses in one pathway. It has a site for each of its delays.

    Attributes:
        number: The projection's place among the pathway's.
        chosen: What selects them from `projection.synapses()`.
        places: Where each is, among the pathway's rows.
        shared: Which are one with another; None if none is.
    """

    pathway: Pathway
    number: int
    chosen: Any
    places: Indices
    shared: NDArray[np.bool_] | None


class Weights:
    """Reads, sets and freezes the weights of projections."""

    def __init__(self, built: BuiltNetwork) -> None:
        self._built = built
        self._pathways = {
            (projection, pathway.delay): (pathway, number)
            for pathway in built.pathways
            for number, projection in enumerate(pathway.projections)
        }
        self._sites: dict[Projection, list[Site]] = {}

    def read(self, projection: Projection) -> Floats:
        """In the order of `projection.synapses()`."""
        sites = self._locate(projection)
        weights = np.empty(sum(len(site.places) for site in sites), np.float32)
        for site, matrix in zip(
            sites, self._built.current([s.pathway for s in sites]), strict=True
        ):
            found = matrix.data[site.places]
            if site.shared is not None:
                found[site.shared] = _own_shares(site, found[site.shared])
            weights[site.chosen] = found
        return weights

    def write(self, projection: Projection, values: Floats) -> None:
        """Take one weight for all, or one for each."""
        if projection.pooled and values.size and values.min() != values.max():
            raise ValueError("pooled synapses share one weight, so give one number")
        sites = self._locate(projection)
        if any(site.shared is not None for site in sites):
            self.read(projection)  # which refuses, if the shares are no longer known
        for pathway, number, chosen, places, shared in sites:
            own = values[chosen] if values.ndim else values
            if shared is not None:
                pathway.shares[number] = own.ravel()[: 1 if projection.pooled else None]
                own = _summed(_pieces(pathway))[places]
            self._built.set_weights(pathway, places, own)

    def freeze(self, projection: Projection, frozen: bool) -> None:
        """Stop or resume its learning."""
        sites = self._locate(projection)
        if any(site.shared is not None and len(site.pathway.projections) > 1 for site in sites):
            raise ValueError(f"{OVERLAP} learn as one synapse, so it cannot be frozen alone")
        for site in sites:
            self._built.set_frozen(site.pathway, site.places, frozen)

    def _locate(self, projection: Projection) -> list[Site]:
        if projection not in self._sites:
            sites = []
            for chosen, piece in projection.by_delay():
                pathway, number = self._pathways[projection, piece.delay]
                sources, targets, _ = piece.synapses()
                places = pathway.find(piece.source.indices[sources], piece.target.indices[targets])
                shared = None
                if _may_overlap(projection, pathway.projections):
                    ones = [_weighted(each, np.ones(1, np.float32)) for each in _pieces(pathway)]
                    shared = _summed(ones)[places] > 1
                sites.append(
                    Site(pathway, number, chosen, places, shared if np.any(shared) else None)
                )
            self._sites[projection] = sites
        return self._sites[projection]


def _may_overlap(projection: Projection, together: list[Projection]) -> bool:
    """Whether a group lists a neuron twice, or another projection has neurons of both groups."""
    sources, targets = projection.source.indices, projection.target.indices
    return any(len(np.unique(each)) < len(each) for each in (sources, targets)) or any(
        np.isin(each.source.indices, sources).any() and np.isin(each.target.indices, targets).any()
        for each in together
        if each is not projection
    )


def _own_shares(site: Site, sums: Floats) -> Floats:
    """A projection's shares of its shared synapses, unless their sums have changed."""
    pieces = _pieces(site.pathway)
    if not np.allclose(sums, _summed(pieces)[site.places[site.shared]], atol=1e-6):
        raise ValueError(
            f"{OVERLAP} have learnt as one synapse, so it has no weights of its own there; "
            "read the sums with `matrix`, or keep the projections apart"
        )
    return pieces[site.number].synapses().weights[site.shared]


def _pieces(pathway: Pathway) -> list[Projection]:
    """What its projections have of its delay, with the weights that they have been set to."""
    pieces = [
        piece
        for projection in pathway.projections
        for _, piece in projection.by_delay(only=pathway.delay)
    ]
    shares = pathway.shares
    return [_weighted(each, shares[n]) if n in shares else each for n, each in enumerate(pieces)]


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
