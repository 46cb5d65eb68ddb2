"""The order in which the nodes of some trees are eliminated. It depends on their shape alone."""

import numpy as np
import scipy
from numpy.typing import NDArray


def peel(parents: NDArray) -> tuple[list[NDArray], NDArray]:
    """The nodes of each round, path by path from the tips, and the neighbour that each leads to.

    A new tip takes at least two old ones, so each round has at most half as many as the last. The
    far end of a path with no fork leads to itself.
    """
    size, children = len(parents), np.flatnonzero(parents != np.arange(len(parents)))
    near, far = np.append(children, parents[children]), np.append(parents[children], children)
    counts = np.bincount(near, minlength=size)
    # The sum of the neighbours that a node has left: when there is one, that is its number.
    onward = np.bincount(near, far, size).astype(int).tolist()
    is_fork, tips = (counts > 2).tolist(), np.flatnonzero(counts < 2).tolist()
    neighbours, rounds = counts.tolist(), []
    while tips:
        nodes, forks = [], set()
        for node in tips:
            while neighbours[node] > 0 and not is_fork[node]:
                nodes.append(node)
                neighbours[node], following = -1, onward[node]
                neighbours[following] -= 1
                onward[following] -= node
                node = following
            if is_fork[node]:
                forks.add(node)
            elif neighbours[node] == 0:
                nodes.append(node)
                neighbours[node], onward[node] = -1, node
        for node in forks:
            is_fork[node] = neighbours[node] > 2
        tips = sorted(node for node in forks if neighbours[node] < 2)
        rounds.append(np.array(nodes))
    return rounds, np.array(onward)


def along_a_band(nodes: NDArray, onward: NDArray) -> tuple[NDArray, NDArray]:
    """These nodes in an order that keeps neighbours close, and the place in it of each `onward`."""
    count, places = len(nodes), np.empty(len(onward), np.int32)
    places[nodes] = np.arange(count)
    others = places[onward[nodes]]
    near, far = np.concatenate([[places[nodes], others], [others, places[nodes]]], axis=1)
    order = near.argsort(kind="stable")
    firsts = near[order].searchsorted(np.arange(count + 1)).astype(np.int32)
    graph = scipy.sparse.csr_array((np.ones(2 * count), far[order], firsts), (count, count))
    nodes = nodes[scipy.sparse.csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True)]
    places[nodes] = np.arange(count)
    return nodes, places[onward[nodes]]
