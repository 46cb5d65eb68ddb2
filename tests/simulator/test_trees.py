import copy
import io
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cablelib import Branch, Cable, Morphology, Passive, PassiveTree, read_swc, synthetic
from cablelib.compartments import Along, Current, Fibre, Tree, simulate
from cablelib.compartments._circuit import Circuit
from cablelib.compartments._mesh import Mesh
from cablelib.compartments._ordering import peel
from cablelib.compartments._solver import Solver
from cablelib.squid import HodgkinHuxley
from cablelib.units import mm, ms, nA, um, us
from tests.examples import PASSIVE, reference
from tests.simulator.by_ode import orders

PYRAMID = read_swc(io.StringIO(synthetic.pyramidal_swc(1)))
LEAKY = Passive(0.3, 2, 0.02)


def step_response(model, source, record):
    run = simulate(model, 5 * ms, 20 * us, inputs=[Current(source, 0.1 * nA)], record=record)
    return run.V[:, -1] / (0.1 * nA)


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6), size=st.integers(1, 700), kind=st.sampled_from("+-j"))
def test_the_solver_against_a_dense_one_on_any_forest(seed, size, kind):
    rng, parents, path = np.random.default_rng(seed), [0], [0]
    bushiness, roots = rng.random(), rng.choice([0, 0.05])
    for node in range(1, size):
        path = path[: max(1, len(path) - rng.geometric(0.5) * (rng.random() < bushiness))]
        path = [] if rng.random() < roots else path
        parents.append(path[-1] if path else node)
        path.append(node)
    nodes, parents = np.arange(size), np.array(parents)
    g = rng.uniform(0.1, 10, size) * (parents != nodes)
    own = (
        rng.uniform(0.01, 1, size) * {"+": 1, "-": rng.choice([1, 1, -9], size), "j": 1 - 1j}[kind]
    )
    diagonal, b = own + g + np.bincount(parents, g, size), rng.normal(size=size).astype(own.dtype)
    matrix = np.zeros((size, size), own.dtype)
    matrix[nodes, parents] = matrix[parents, nodes] = -g
    matrix[nodes, nodes] = diagonal
    solver, expected = Solver(parents, g, own.dtype), np.linalg.solve(matrix, b)
    for size_of_b in (1, -2):  # it works in place, and must start afresh
        assert solver.solve(np.array([diagonal, size_of_b * b])) == pytest.approx(
            size_of_b * expected, rel=1e-6, abs=1e-9
        )

    tips = np.sum(np.bincount(parents[parents != nodes], minlength=size) == 0) + 1
    assert len(peel(parents)[0]) <= 1 + np.log2(tips)


@pytest.mark.parametrize("stems", [2, 3, 12, 30, 60])
def test_equal_stems_on_a_soma_are_one_stem_that_many_times_as_conductive(stems):
    """Their matrix is a path, a narrow band, a wide one, and too large for a band."""
    each, together = Passive(2, 6, 0.004), Passive(2 / stems, 6 / stems, 0.004 * stems)
    star, one = (
        Morphology([Branch(0, tip + 1, 100 * um, um) for tip in range(count)], 10 * um)
        for count in (stems, 1)
    )
    models = Tree(star, each, 25 * um), Tree(one, each, 25 * um, membranes={1: together})
    options = {"inputs": [Current(0, nA)], "record": [0, 1], "method": "crank-nicolson"}
    many, single = (simulate(model, ms, 20 * us, **options).V for model in models)
    assert many == pytest.approx(single, rel=1e-9)


@pytest.mark.parametrize("index", range(7))
@pytest.mark.filterwarnings("ignore::cablelib.swc.SWCWarning")
def test_a_real_cell_keeps_its_area_and_its_response_when_samples_are_merged(index):
    cell = read_swc(sorted(reference("cells").glob("*.swc"))[index])
    model, tip = Tree(cell, PASSIVE, 20 * um), cell.tips[len(cell.tips) // 2]
    mesh = Mesh(model, [])
    assert mesh.size < 2 * len(cell.tips) + cell.lengths.sum() / (20 * um) + 1
    assert Circuit([mesh], ms, 0.0).capacitance.sum() == pytest.approx(
        cell.area * 0.01, rel=1e-9, abs=0
    )
    exact = PassiveTree(cell, PASSIVE).step_response_map(tip, 5 * ms)
    assert step_response(model, tip, cell.sites) == pytest.approx(exact, abs=0.004 * exact.max())


def test_membranes_by_type_with_one_overruled():
    cell = PYRAMID
    special = cell.sites[np.flatnonzero(cell.types == 4)[3]]
    by_site = {
        site: LEAKY for site, kind in zip(cell.sites, cell.types, strict=True) if kind in (1, 4)
    }
    tree = PassiveTree(cell.subdivided(8), PASSIVE, membranes=by_site | {special: PASSIVE})
    model = Tree(cell, PASSIVE, 3 * um, types={1: LEAKY, 4: LEAKY}, membranes={special: PASSIVE})
    exact = tree.step_response_map(special, 5 * ms, cell.sites)
    assert step_response(model, special, cell.sites) == pytest.approx(exact, abs=2e-4 * exact.max())
    for twin in (pickle.loads(pickle.dumps(model)), copy.deepcopy(model)):
        assert step_response(twin, special, [1]) == step_response(model, special, [1])


def test_types_that_cannot_apply_are_not_passed_over():
    with pytest.raises(ValueError, match="read from a file"):
        Tree(Morphology([], um), PASSIVE, um, types={1: LEAKY})
    with pytest.raises(TypeError, match="SWC's numbers"):
        Tree(PYRAMID, PASSIVE, um, types={"axon": LEAKY})
    with pytest.warns(UserWarning, match="no type 7"):
        Tree(PYRAMID, PASSIVE, um, types={7: LEAKY})


def test_a_site_part_way_along_a_branch_is_of_second_order():
    stems = [Branch(0, 1, 0.2 * mm, 2 * um), Branch(1, 2, 0.3 * mm, um)]
    whole = Morphology([*stems, Branch(1, 3, 0.6 * mm, um)], 10 * um)
    cut = Morphology([*stems, Branch(1, "x", 0.2 * mm, um), Branch("x", 3, 0.4 * mm, um)], 10 * um)
    exact = PassiveTree(cut, PASSIVE).step_response_map("x", 5 * ms, ["x", 1, 3])
    sites = [Along(3, 1 / 3), Along(3, 0), Along(3, 1)]
    errors = [
        step_response(Tree(whole, PASSIVE, n * um), sites[0], sites) - exact for n in (100, 50, 25)
    ]
    assert orders(errors) == pytest.approx(2, abs=0.2)
    with pytest.raises(ValueError, match="^fraction "):
        Along(3, 1.5)


def test_a_site_between_nodes_is_read_by_resistance_and_not_by_length():
    spine = [Branch(0, "base", 15 * um, um), Branch("base", "head", um, 0.05 * um)]
    cell = Morphology(spine, 10 * um)
    exact = PassiveTree(cell, PASSIVE).step_response("head", "base", 5 * ms)
    # A sixteenth of the way along, the neck has most of the resistance.
    assert step_response(Tree(cell, PASSIVE, 5 * um), "head", ["base"]) == pytest.approx(
        exact, rel=0.03
    )


def test_inputs_within_rounding_of_each_other_or_of_an_end_share_a_node():
    rod, places = Fibre(mm, um, PASSIVE, 10), np.array([1e-17, 0.27, 0.27 + 1e-13, 1 - 1e-15]) * mm
    near, exact = (
        simulate(rod, ms, 0.1 * ms, inputs=[Current(x, nA) for x in sites], record=rod.x).V
        for sites in (places, [0, 0.27 * mm, 0.27 * mm, mm])
    )
    assert near == pytest.approx(exact, rel=1e-7)


def test_equal_membranes_made_separately_are_one():
    apart = Tree(PYRAMID, PASSIVE, 20 * um, membranes={s: HodgkinHuxley() for s in PYRAMID.sites})
    mesh, shared = Mesh(apart, []), Mesh(Tree(PYRAMID, HodgkinHuxley(), 20 * um), [])
    assert (len(mesh.regions), mesh.size) == (1, shared.size)
    unequal = {site: HodgkinHuxley(g_K=300.0 + n) for n, site in enumerate(PYRAMID.sites[:50])}
    circuit = Circuit([Mesh(Tree(PYRAMID, HodgkinHuxley(), 20 * um, membranes=unequal), [])], us, 0)
    assert len(circuit.gatings) == 1


def test_a_branchs_membrane_covers_all_its_pieces():
    cell = Morphology([Branch("soma", "tip", 500 * um, um)], 10 * um).subdivided(10)
    rod = Cable(LEAKY, um, 500 * um)
    exact = 1 / (rod.G_inf * np.tanh(rod.electrotonic_length) + cell.areas[0] / PASSIVE.Rm)
    tree = PassiveTree(cell, PASSIVE, membranes={"tip": LEAKY})
    assert tree.input_impedance("soma", 0) == pytest.approx(exact)
    model = Tree(cell, PASSIVE, 2 * um, membranes={"tip": LEAKY})
    assert step_response(model, "soma", ["soma"]) == pytest.approx(
        tree.step_response("soma", "soma", 5 * ms), rel=1e-4
    )
    mixed = PassiveTree(cell, PASSIVE, membranes={"tip": LEAKY, ("tip", 1): PASSIVE})
    assert mixed.input_impedance("soma", 0).real > 1.05 * exact
