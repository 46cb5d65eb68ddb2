"""Cutting a fibre or a tree into compartments.

There is a node at each end of each section, and a node's compartment is the nearer half of every
section that meets it. So ends and forks lie on nodes, and are as accurate as any other place.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cablelib.channels import Profile, along
from cablelib.compartments._models import AnyMembrane, Fibre, Tree
from cablelib.compartments._outline import merged, outline
from cablelib.morphology import Site


class Between(NamedTuple):
    """Places in a mesh: the nodes on either side of each, and the weight of the second."""

    before: NDArray
    after: NDArray
    weight: NDArray

    def interpolate(self, before: NDArray, after: NDArray) -> NDArray:
        return before + self.weight * (after - before)


class Region(NamedTuple):
    """The patches of one membrane: the node that each belongs to, its area and its distance."""

    membrane: AnyMembrane
    owners: NDArray
    areas: NDArray
    distances: NDArray

    def amounts(self, name: str, per_area: Profile) -> NDArray:
        """So much of something on each patch."""
        return along(name, per_area, self.distances) * self.areas


class Patches(NamedTuple):
    """The membrane as straight pieces in space, in metres. A soma's sphere has no length.

    Each piece belongs to the compartment in `owners`, and has that share of its capacitance.
    """

    starts: NDArray
    ends: NDArray
    radii: NDArray
    owners: NDArray
    shares: NDArray


class Mesh:
    """Nodes in depth-first order, each joined to its parent by an `axial` conductance.

    The root is its own parent, with no conductance. `places` are on the line of the Outline.
    """

    def __init__(self, model: Fibre | Tree, inputs: Sequence[Site]) -> None:
        self._shape = shape = outline(model, inputs)
        under_inputs = shape.place(inputs)
        self.places = places = _nodes(shape.fixed, under_inputs, shape.spacing)
        self.size = len(places)

        # A section's parent is the node before it, unless it starts a new branch.
        middles = (places[:-1] + places[1:]) / 2
        first_rows = np.searchsorted(shape.ends, places[:-1], "right")
        is_branch = shape.starts[first_rows] != shape.ends[first_rows - 1]
        is_branch &= shape.ends[first_rows - 1] == places[:-1]
        forks = np.searchsorted(places, shape.starts[first_rows])
        self.parents = np.concatenate([[0], np.where(is_branch, forks, np.arange(self.size - 1))])

        # Cut at every node, middle and sample, each patch is one cone in one compartment.
        self._cuts = cuts = merged(places, middles, shape.ends)
        lengths, rows = np.diff(cuts), np.searchsorted(shape.ends, cuts[1:])
        sections = np.searchsorted(places, cuts[1:])
        near, far = (self._on_rows(shape.radii, rows, at) for at in (cuts[:-1], cuts[1:]))
        owners = np.where(cuts[1:] <= middles[sections - 1], self.parents[sections], sections)
        areas = np.pi * (near + far) * np.hypot(lengths, far - near)
        distances = shape.distances[rows] - (shape.ends[rows] - cuts[1:]) - lengths / 2
        patches = (owners, areas, np.maximum(distances, 0), shape.kind_of[rows])
        soma = (0, shape.soma_area, 0, shape.kind_of[0])
        *columns, kinds = (np.append(*both) for both in zip(patches, soma, strict=True))
        self._columns, self._kinds = columns, kinds

        self.regions, resistivity = [], np.zeros(len(kinds))
        for kind, own in _groups(kinds):
            region = Region(shape.membranes[kind], *(column[own] for column in columns))
            resistivity[own] = along("Ri", region.membrane.Ri, region.distances)
            self.regions += [region] * bool(region.areas.any())
        resistances = resistivity[:-1] * lengths / (np.pi * near * far)
        self._resistance_so_far = np.concatenate([[0], np.cumsum(resistances)])
        self.axial = np.zeros(self.size)
        self.axial[1:] = 1 / np.bincount(sections, resistances, self.size)[1:]
        found = self.between(under_inputs)
        self.input_nodes = np.where(found.weight > 0.5, found.after, found.before)

    @property
    def points(self) -> NDArray | None:
        """The nodes' coordinates, in metres, if the cell has any."""
        if self._shape.points is None:
            return None
        rows = np.searchsorted(self._shape.ends, self.places)
        return self._on_rows(np.moveaxis(self._shape.points, 2, 1), rows, self.places).T

    @property
    def patches(self) -> Patches | None:
        """Where each compartment's membrane lies, if the cell has coordinates."""
        shape, cuts, owners = self._shape, self._cuts, self._columns[0]
        if shape.points is None:
            return None
        rows, points = np.searchsorted(shape.ends, cuts[1:]), np.moveaxis(shape.points, 2, 1)
        starts, ends = (
            np.vstack([self._on_rows(points, rows, at).T, shape.points[1, 0]])
            for at in (cuts[:-1], cuts[1:])
        )
        radii = self._on_rows(shape.radii, rows, (cuts[:-1] + cuts[1:]) / 2)
        radii = np.append(radii, np.sqrt(shape.soma_area / (4 * np.pi)))
        farads = np.zeros(len(owners))
        for kind, own in _groups(self._kinds):
            region = Region(shape.membranes[kind], *(column[own] for column in self._columns))
            farads[own] = region.amounts("Cm", region.membrane.Cm)
        shares = farads / np.bincount(owners, farads)[owners]
        return Patches(*(column[farads > 0] for column in (starts, ends, radii, owners, shares)))

    def locate(self, sites: Sequence[Site]) -> Between:
        return self.between(self._shape.place(sites))

    def between(self, places: NDArray) -> Between:
        """The voltage along a section changes in proportion to the resistance passed."""
        after = np.minimum(np.searchsorted(self.places, places), self.size - 1)
        at_node, here = (
            np.interp(at, self._cuts, self._resistance_so_far)
            for at in (self.places[after], places)
        )
        weight = 1 - (at_node - here) * self.axial[after]
        before = np.where(weight > 1 - 1e-9, after, self.parents[after])
        return Between(before, np.where(weight < 1e-9, before, after), weight)

    def _on_rows(self, at_both_ends: NDArray, rows: NDArray, places: NDArray) -> NDArray:
        """Something that changes in a straight line along each row, at a place on each."""
        ends, (start, end) = self._shape.ends, at_both_ends[..., rows]
        back = (ends[rows] - places) / np.where(rows > 0, ends[rows] - ends[rows - 1], 1)
        return end + back * (start - end)


def _nodes(fixed: NDArray, inputs: NDArray, spacing: float) -> NDArray:
    """The fixed places, the inputs, and enough evenly between them."""
    places = merged(fixed, inputs)
    # An input within rounding of another node shares it.
    is_close = np.diff(places) < 1e-6 * min(spacing, places[-1])
    if is_close.any():
        is_fixed = np.isin(places, fixed)
        crowded = np.append(False, is_close) | np.append(is_close & is_fixed[1:], False)
        places = places[is_fixed | ~crowded]
    counts = np.maximum(1, np.ceil(np.diff(places) / spacing - 1e-9))
    numbers = np.concatenate([[0], np.cumsum(counts)])
    return np.interp(np.arange(numbers[-1] + 1), numbers, places)


def _groups(kinds: NDArray) -> Iterator[tuple[int, NDArray]]:
    """Each kind that is present, and where."""
    order, first = kinds.argsort(kind="stable"), 0
    for kind, count in enumerate(np.bincount(kinds).tolist()):
        if count:
            yield kind, order[first : (first := first + count)]
