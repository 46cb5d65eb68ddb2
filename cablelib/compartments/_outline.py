"""A fibre or a tree as truncated cones laid end to end along one line, ready to be cut up.

The cones are in depth-first order, so an unbranched stretch is one interval of the line, and a
place in the cell is one number: its distance along that line.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from cablelib import _checks
from cablelib.channels import along
from cablelib.compartments._models import Along, AnyMembrane, Fibre, Tree, membranes_of
from cablelib.morphology import Site

BYTES_PER_NODE = 1200


class Outline(NamedTuple):
    """Row 0 is the root, of no length, and every other row a cone that has some.

    `ends` is where each row ends on the line, and `starts` the place that it grows from. `radii`
    and `points` are at its two ends, and `distances` from the root are at its far end.
    """

    ends: NDArray
    starts: NDArray
    radii: NDArray
    points: NDArray | None
    distances: NDArray
    soma_area: float
    membranes: list[AnyMembrane]
    kind_of: NDArray
    spacing: float
    fixed: NDArray  # the places that need a node, whatever the inputs
    place: Callable[[Sequence[Site]], NDArray]


def outline(model: Fibre | Tree, inputs: Sequence[Site]) -> Outline:
    return _of_fibre(model, inputs) if isinstance(model, Fibre) else _of_tree(model)


def merged(*places: ArrayLike) -> NDArray:
    """All these places in order, each once. They come in sorted runs, which np.unique ignores."""
    every = np.sort(np.concatenate(places), kind="stable")
    return every[np.concatenate([[True], every[1:] != every[:-1]])]


def _of_fibre(fibre: Fibre, inputs: Sequence[Site]) -> Outline:
    _checks.fits_in_memory(BYTES_PER_NODE * fibre.sections, "use fewer sections")

    def place(sites: Sequence[Site]) -> NDArray:
        return _checks.position("site", np.array(sites), fibre.length, "its length")

    # The node nearest an input moves to lie under it.
    x, spacing, under_inputs = fibre.x, fibre.length / fibre.sections, place(inputs)
    nearest = np.rint(under_inputs / spacing).astype(int)
    x[nearest[nearest < fibre.sections]] = 0
    nodes = np.sort(np.concatenate([x, under_inputs]))
    nodes = nodes[np.append(np.diff(nodes) > 1e-7 * spacing, True)]
    nodes[0] = 0

    # Each half of a section is a cone, measured just inside its ends in case the radius jumps
    # there.
    ends = np.interp(np.arange(0, len(nodes) - 0.75, 0.5), np.arange(len(nodes)), nodes)
    starts = np.concatenate([[0], ends[:-1]])
    inside = starts + np.array([[1e-9], [1 - 1e-9]]) * (ends - starts)
    radii = along("radius", fibre.radius, inside.ravel()).reshape(2, -1)
    points = np.array([starts, ends])[..., np.newaxis] * [1, 0, 0]
    kind_of = np.zeros(len(ends), int)
    return Outline(
        ends, starts, radii, points, ends, 0, [fibre.membrane], kind_of, 2 * spacing, nodes, place
    )


def _of_tree(tree: Tree) -> Outline:
    cell, (membranes, kind_of) = tree.cell, membranes_of(tree)
    _checks.fits_in_memory(
        BYTES_PER_NODE * cell.lengths.sum() / tree.spacing, "use a larger spacing"
    )
    count, parents = len(cell), np.maximum(cell.parents, 0)
    first_children = np.searchsorted(cell.parents, np.arange(count + 1)) - 1
    links = scipy.sparse.csr_array(
        (np.ones(count - 1), np.arange(1, count), first_children), (count, count)
    )
    order = scipy.sparse.csgraph.depth_first_order(links, 0, return_predecessors=False)

    # The two ends of a branch of no length, or of less than rounding can hold, are one place.
    has_length = cell.lengths > 1e-12 * cell.lengths.sum()
    rows = np.concatenate([[0], order[has_length[order]]])
    same_as = np.where(has_length, np.arange(count), parents)
    while not np.array_equal(same_as, further := same_as[same_as]):
        same_as = further
    ends, at = np.cumsum(cell.lengths[rows]), np.zeros(count)
    at[rows] = ends
    at = at[same_as]
    starts = at[parents[rows]]

    def place(sites: Sequence[Site]) -> NDArray:
        given = [(s.end, s.fraction) if isinstance(s, Along) else (s, 1) for s in sites]
        row = np.array([cell.index(site) for site, _ in given], int)
        back = (1 - np.array([fraction for _, fraction in given])) * cell.lengths[row]
        return np.where(back >= cell.lengths[row] * (1 - 1e-9), at[parents[row]], at[row] - back)

    # A row's end needs no node if the next row, and no other, goes on from it with its membrane.
    goes_on = (starts[1:] == ends[:-1]) & (kind_of[rows[1:]] == kind_of[rows[:-1]])
    fixed = merged([0, ends[-1]], ends[:-1][~goes_on], starts[1:][~goes_on])
    return Outline(
        ends=ends,
        starts=starts,
        radii=np.array([cell.start_radii[rows], cell.end_radii[rows]]),
        points=None if cell.points is None else cell.points[[parents[rows], rows]],
        distances=cell.distances[rows],
        soma_area=cell.areas[0],
        membranes=membranes,
        kind_of=kind_of[rows],
        spacing=tree.spacing,
        fixed=fixed,
        place=place,
    )
