"""The circuit of some meshes side by side: C dV/dt = axial current − membrane current."""

from collections import defaultdict
from collections.abc import Sequence
from typing import cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cablelib import _checks
from cablelib.cable import Passive
from cablelib.channels import Channels, Excitable, Gating, Profile
from cablelib.compartments._mesh import Mesh, Region
from cablelib.compartments._models import made_of_channels
from cablelib.compartments._resting_potential import mean_rest, passive_rest
from cablelib.compartments._solver import Solver

Nodes = NDArray | slice


class Circuit:
    """Each mesh's nodes follow the last one's, from its entry in `offsets`.

    All leaks are summed once, into `leak`: a row of Σ g and a row of Σ gE. Channels that have the
    same gates share one Gating, whichever mesh they are in. A membrane that only follows the
    protocol is left to step itself.
    """

    def __init__(self, meshes: Sequence[Mesh], dt: float, rest: float | None) -> None:
        self.offsets = np.cumsum([0, *(mesh.size for mesh in meshes)])
        self.size, self._dt = int(self.offsets[-1]), dt
        starts = list(zip(meshes, self.offsets, strict=False))
        self.parents = np.concatenate([mesh.parents + start for mesh, start in starts])
        self.axial = np.concatenate([mesh.axial for mesh in meshes])
        self.coupling = self.axial + np.bincount(self.parents, self.axial, self.size)

        self.capacitance, self.leak = np.zeros(self.size), np.zeros((2, self.size))
        self.others: list[tuple[NDArray, Channels]] = []
        self._gated: dict[tuple, list] = defaultdict(list)
        self._meshes, self.given_rest = meshes, rest
        for mesh, start in starts:
            reversal = passive_rest(mesh, dt) if rest is None else rest
            for region in mesh.regions:
                self._add(region._replace(owners=region.owners + start), reversal)
        self.gatings = [self._gating(kinds, parts) for kinds, parts in self._gated.items()]
        self.has_channels = bool(self.gatings or self.others)
        self._origin = np.zeros(self.size)
        parts = [*self.gatings, *self.others]
        is_alone = len(parts) == 1 and isinstance(parts[0][0], slice)
        self._only_gating = self.gatings[0][1] if is_alone else None

    def first_guess(self) -> NDArray:
        """At the resting state."""
        guesses = [mean_rest(mesh, float(self.given_rest or 0)) for mesh in self._meshes]
        return np.repeat(guesses, np.diff(self.offsets))

    def settle(self, V: NDArray) -> None:
        for nodes, channels in [*self.gatings, *self.others]:
            channels.settle(V[nodes])

    def measure_from(self, origin: NDArray) -> None:
        """From now on, `advanced` measures its voltages and reversal potentials from these."""
        self._origin = origin
        for nodes, gating in self.gatings:
            gating.measure_from(origin[nodes])

    def advanced(self, v: NDArray) -> NDArray:
        """Move the gates on by a step. Give two rows like `leak`, for all else in the membrane."""
        # Most often one Gating has every node, and there is nothing to add to its totals.
        if only := self._only_gating:
            only.advance(v)
            return only.totals()
        for nodes, gating in self.gatings:
            gating.advance(v[nodes])
        for own, channels in self.others:
            channels.advance(self._origin[own] + v[own])
        return self._totals(v)

    def membrane(self, V: NDArray) -> tuple[NDArray, NDArray]:
        """The current inward through each node's membrane, and its conductance."""
        conductance, source = self.leak + self._totals(V)
        return source - conductance * V, conductance

    def add_axial(self, V: NDArray, inward: NDArray) -> NDArray:
        """Taking differences first means that a uniform voltage drives exactly nothing."""
        from_parent = V.take(self.parents)
        from_parent -= V
        from_parent *= self.axial
        inward += from_parent
        inward -= np.bincount(self.parents, from_parent, self.size)
        return inward

    def unbalanced(self, equations: NDArray, V: NDArray) -> NDArray:
        """The current that is left over at each node, if V is put into the Solver's equations."""
        return self.add_axial(V, equations[1] - (equations[0] - self.coupling) * V)

    def solver(self, dtype: DTypeLike) -> Solver:
        """The diagonal that it is given must include `coupling`."""
        return Solver(self.parents, self.axial, dtype)

    def _totals(self, v: NDArray) -> NDArray:
        totals = np.zeros((2, self.size))
        for nodes, gating in self.gatings:
            totals[:, nodes] += gating.totals()
        for own, channels in self.others:
            here = v[own]
            outward, slope = channels.current(self._origin[own] + here)
            totals[0, own] += slope
            totals[1, own] += slope * here - outward
        return totals

    def _add(self, region: Region, rest: float) -> None:
        membrane, owners = region.membrane, region.owners
        np.add.at(self.capacitance, owners, region.amounts("Cm", membrane.Cm))
        if isinstance(membrane, Passive):
            self._add_leak(owners, region.areas / membrane.Rm, rest)
        elif active := made_of_channels(membrane):
            amounts = [(c, region.amounts("density", c.density)) for c in active.channels]
            for channel, conductances in amounts:
                if not channel.gates:
                    self._add_leak(owners, conductances, channel.reversal)
            if gated := [(c, conductances) for c, conductances in amounts if c.gates]:
                kinds = tuple((channel.gates, channel.reversal) for channel, _ in gated)
                self._gated[kinds].append((owners, [conductances for _, conductances in gated]))
        else:
            nodes, local = np.unique(owners, return_inverse=True)

            def total(density: Profile) -> NDArray:
                values = _checks.applied("a density", density, region.distances, "distances")
                return np.bincount(local, _checks.non_negative("a density", values) * region.areas)

            self.others.append((nodes, cast(Excitable, membrane).channels(total, self._dt)))

    def _add_leak(self, owners: NDArray, conductances: NDArray, reversal: float) -> None:
        np.add.at(self.leak[0], owners, conductances)
        np.add.at(self.leak[1], owners, conductances * reversal)

    def _gating(self, kinds: tuple, parts: list) -> tuple[Nodes, Gating]:
        owners, amounts = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
        maximal = np.array([np.bincount(owners, row, self.size) for row in amounts])
        nodes = np.flatnonzero(np.bincount(owners))
        gating = Gating(kinds, np.ascontiguousarray(maximal[:, nodes]), self._dt)
        return slice(None) if len(nodes) == self.size else nodes, gating
