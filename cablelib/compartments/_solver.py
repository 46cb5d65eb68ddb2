"""The equations of one implicit step, on any number of trees, solved a path at a time.

Node n has the equation dₙxₙ − Σ y x(neighbour) = bₙ. Follow each tip up to the first fork. Such a
path is a tridiagonal system, and all of them together are one such system. That is solved twice:
for b, and for a unit x at the fork that each path hangs from. The two answers fold each path into
its fork, which leaves new tips for the next round. What is left at the end is solved outright, and
we then go back through the rounds, adding the two answers.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import DTypeLike, NDArray

from cablelib.compartments._ordering import along_a_band, peel

# A round costs several calls however small it is. So few nodes, whose matrix has so narrow a band,
# are solved sooner by one call.
_FEW_NODES, _NARROW_BAND = 200, 12


class _Call(NamedTuple):
    """A routine that works in place, as LAPACK's do. Its last result is zero if it succeeded."""

    routine: Callable
    arguments: tuple


class _Round(NamedTuple):
    """Paths, and how they fold: `weights` × the numbers at `sources` are added at `targets`."""

    paths: _Call
    targets: NDArray
    sources: NDArray
    weights: NDArray


class Solver:
    """`links` gives the y from each node to its parent. A root is its own parent, with no y.

    The time goes as much in calls as in arithmetic. So all the matrices and right-hand sides are
    parts of one array of numbers, which LAPACK overwrites and each solution fills again.
    """

    def __init__(self, parents: NDArray, links: NDArray, dtype: DTypeLike) -> None:
        self._peeled, self._onward = peel(parents)
        self._y = np.where(parents == self._onward, links, links[self._onward])
        self._y[self._onward == np.arange(len(parents))] = 0
        self._dtype = np.dtype(dtype)
        self._lay_out(is_positive=self._dtype.kind == "f")

    def solve(self, equations: NDArray) -> NDArray:
        """x, as a new array. `equations` has a row of d and a row of b."""
        numbers = self._numbers
        numbers[...] = self._constants
        numbers[self._places] = equations
        failures = 0
        for (routine, arguments), targets, sources, weights in self._rounds:
            failures += routine(*arguments)[-1]
            np.add.at(numbers, targets, numbers[sources] * weights)
        routine, arguments = self._last
        failures += routine(*arguments)[-1]
        if failures:  # a negative slope conductance can cause that
            self._lay_out(is_positive=False)
            return self.solve(equations)
        for x, per_unit, forks in self._way_back:
            per_unit *= numbers[forks]
            x += per_unit
        return numbers[self._of_b]

    def _lay_out(self, is_positive: bool) -> None:
        """LAPACK's quickest routines need a positive definite matrix."""
        rounds, size = self._peeled, len(self._y)
        self._is_positive, self._places = is_positive, np.empty((2, size), np.intp)
        self._of_d, self._of_b = self._places
        self._numbers = np.zeros(4 * size + _NARROW_BAND * min(size, _FEW_NODES), self._dtype)
        self._used = 0
        self._rounds: list[_Round] = []
        self._way_back: list[tuple[NDArray, NDArray, NDArray]] = []

        for count in range(len(rounds) - 1 if is_positive else 0):
            if last := self._band(rounds[count:]):
                break
        else:
            count, last = len(rounds) - 1, self._paths(rounds[-1], sides=1)[0]
        self._last = last
        # Backward, so that each fork has its place before it is needed.
        for nodes in reversed(rounds[:count]):
            self._add_round(nodes)
        self._numbers = self._numbers[: self._used]
        self._constants = self._numbers.copy()

    def _band(self, rounds: list[NDArray]) -> _Call | None:
        """The nodes of these rounds as one banded matrix, if that is worth while."""
        if sum(map(len, rounds)) > _FEW_NODES:
            return None
        nodes, others = along_a_band(np.concatenate(rounds), self._onward)
        own = np.arange(len(nodes))
        if (width := np.abs(others - own).max()) > _NARROW_BAND:
            return None
        band, b = self._room(len(nodes), width + 1), self._room(len(nodes))
        self._numbers[band[np.minimum(own, others), np.abs(others - own)]] = -self._y[nodes]
        self._of_d[nodes], self._of_b[nodes] = band[:, 0], b
        arguments = self._view(band).T, self._view(b), True, width + 1, True, True
        return _Call(scipy.linalg.lapack.dpbsv, arguments)

    def _paths(self, nodes: NDArray, sides: int) -> tuple[_Call, NDArray]:
        """Paths end to end as one tridiagonal matrix, and which nodes are the tops of paths."""
        is_top = np.append(self._onward[nodes[:-1]] != nodes[1:], True)
        rows = self._room(2 + sides, len(nodes))
        self._of_d[nodes], self._of_b[nodes] = rows[0], rows[2]
        d, beside, right = self._view(rows[0]), self._view(rows[1]), self._view(rows[2:])
        beside[:] = -self._y[nodes] * ~is_top
        right[1:] = self._y[nodes] * is_top
        routine = scipy.linalg.lapack.dptsv if self._is_positive and len(d) > 1 else _any_paths
        return _Call(routine, (d, beside[:-1], right.T, True, True, True)), is_top

    def _add_round(self, nodes: NDArray) -> None:
        paths, is_top = self._paths(nodes, sides=2)
        tops, (x, per_unit) = nodes[is_top], paths.arguments[2].T
        forks, y, of_d, of_b = self._onward[tops], self._y[tops], self._of_d, self._of_b
        targets = np.concatenate([of_d[forks], of_b[forks]])
        sources = np.concatenate([of_b[tops] + len(nodes), of_b[tops]])
        weights = np.concatenate([-y, y], dtype=self._dtype)
        self._rounds.insert(0, _Round(paths, targets, sources, weights))
        self._way_back.append((x, per_unit, of_b[forks][np.cumsum(is_top) - is_top]))

    def _room(self, *shape: int) -> NDArray:
        """The places of so many more numbers."""
        start, self._used = self._used, self._used + math.prod(shape)
        return np.arange(start, self._used).reshape(shape)

    def _view(self, places: NDArray) -> NDArray:
        return self._numbers[places.flat[0] : places.flat[-1] + 1].reshape(places.shape)


def _any_paths(d: NDArray, beside: NDArray, sides: NDArray, *overwrite: bool) -> tuple[int]:
    """Like LAPACK's ptsv, for any symmetric tridiagonal matrix."""
    if len(d) == 1:
        sides /= d
    else:
        routine = scipy.linalg.lapack.zgtsv if d.dtype.kind == "c" else scipy.linalg.lapack.dgtsv
        routine(beside.copy(), d, beside, sides, True, *overwrite)
    return (0,)
