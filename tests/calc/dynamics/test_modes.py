from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx

from deriv.errors import DerivError

THREE = {
    "coordinates": ["q1", "q2", "q3"],
    "velocities": ["w1", "w2", "w3"],
    "kinetic": "(J1*w1**2 + J2*w2**2 + J3*w3**2)/2",
    "potential": "(k1*(q1 - q2)**2 + k2*(q2 - q3)**2)/2",
}
ONES = {"J1": 1, "J2": 1, "J3": 1}
DAMPED = {"coordinates": ["q1"], "velocities": ["w1"], "kinetic": "J1*w1**2/2", "potential": "k1*q1**2/2"}
BRANCHED = """
inertias = { motor = 2, pinion = 0.05, wheel = 1.5, load = 30, spur = 0.02, hub = 0.1, fan = 0.4 }
gears = [{ from = "pinion", to = "wheel", ratio = 3.5 }, { from = "spur", to = "pinion", ratio = 1.25 }]
shafts = [
    { from = "motor", to = "pinion", stiffness = "80 kN*m/rad" },
    { from = "wheel", to = "load", stiffness = 3e5 },
    { from = "spur", to = "hub", compliance = 5e-5 },
    { from = "hub", to = "fan", stiffness = 1.5e4 },
]
"""


def test_two_discs_with_units(book):
    found = book["driveline.geared_pair_model"].modes(I1=2, I2="3e4 kg*cm**2", e12="0.1 rad/(kN*m)")
    assert found.frequencies_hz.tolist() == [0, approx(sqrt(1e4 * (1 / 2 + 1 / 3)) / (2 * pi), rel=1e-13)]
    assert found.shapes == approx(np.array([[1, 1], [1, -2 / 3]]))


@pytest.mark.parametrize("reference", ["motor", "fan"])
def test_a_geared_branched_line_agrees_with_opentorsion(model, reference):
    """The figures are those of openTorsion 0.3.2, for gears of radius 20, 70 and 16 and shafts without mass."""
    expected = [0, 18.988065064279922, 24.903976685048224, 87.19866465719278, 139.20166928652927]
    assert model(BRANCHED, reference=reference).modes().frequencies_hz == approx(expected, rel=1e-10, abs=0)


def test_a_soft_mode_is_not_taken_for_a_rigid_one(model):
    hertz = model(**THREE).modes(ONES, k1=1e12, k2=1e-6).frequencies_hz
    assert hertz == approx(np.sqrt([0, 1.5e-6, 2e12]) / (2 * pi), rel=1e-6, abs=0)


def test_a_rigid_mode_is_exact_with_irrational_values(model):
    geared = model(**THREE | {"potential": "(k1*(q1 - u*q2)**2 + k2*(q2 - q3)**2)/2"})
    hertz = geared.modes(ONES, k1="3 N*m/deg", k2=7, u="sqrt(2)").frequencies_hz
    assert (hertz == 0).tolist() == [True, False, False]


def test_torques_are_not_needed_and_clutches_can_be_locked(book):
    values = {"I1": 1, "I2": 1, "I3": 2, "I4": 2, "I5": 2, "e23": 0.01, "e34": 0.01, "e45": 0.01}
    snap = book["driveline.five_mass_model"]
    assert (snap.modes(values).frequencies_hz == 0).sum() == 2
    uniform = [2 * sqrt(50) * np.sin(n * pi / 8) / (2 * pi) for n in range(4)]
    assert snap.modes(values, locked="M_c").frequencies_hz == approx(uniform, rel=1e-12, abs=0)


def test_damping_ratio_and_response_of_one_mass(model):
    found = model(**DAMPED, dissipation="c*w1**2/2", forces=["2*M"]).modes(J1=2, k1=200, c=4)
    assert found.damping_ratios == approx([0.1])
    assert found.response(["10 rad/s"])["q1"] == approx([1 / 40j])
    assert found.response(1, drive="M")["M_q1"] == approx([400 / (200 - 8 * pi**2 + 8j * pi)])


def test_coupled_damping_gives_the_ratios_of_the_exact_roots(model):
    found = model(**THREE, dissipation="c*w1**2/2").modes(ONES, k1=100, k2=100, c=6)
    s = np.polynomial.Polynomial([0, 1])
    a, b, c = s**2 + 6 * s + 100, s**2 + 200, s**2 + 100
    roots = sorted((root for root in (a * b * c - 1e4 * (a + c)).roots() if root.imag > 1e-6), key=abs)
    assert found.damping_ratios[1:] == approx([-root.real / abs(root) for root in roots])


def test_a_pendulum_is_linearised_where_asked(pendulum):
    assert pendulum.modes(m=1, l=2, g=8).frequencies_hz == approx([1 / pi])
    with pytest.warns(UserWarning, match=r"unstable.*exp\(2 t"):
        upright = pendulum.modes(m=1, l=2, g=8, q1="180 deg")
    assert not upright.stable
    assert not upright.frequencies_hz.size
    with pytest.warns(UserWarning, match="not an equilibrium"):
        pendulum.modes(m=1, l=2, g=8, q1=1)


def test_a_corner_in_a_force_is_pointed_out(model):
    with pytest.warns(UserWarning, match="corner"):
        model(**DAMPED, forces=["-k2*Max(q1, 0)"]).modes(J1=1, k1=1, k2=1)


def test_negative_damping_is_unstable(model):
    with pytest.warns(UserWarning, match="unstable"):
        assert model(**DAMPED, forces=["c*w1"]).modes(J1=2, k1=200, c=4).damping_ratios == approx([-0.1])


@pytest.mark.parametrize(("k", "omegas"), [(100, [7, 13]), (4, [1, 5]), (9, [0, 6])])
def test_a_mass_in_a_turning_frame_whirls(model, k, omegas):
    kinetic = "m*((diff(x, t) - Omega*y)**2 + (diff(y, t) + Omega*x)**2)/2"
    found = model(coordinates=["x", "y"], kinetic=kinetic, potential="k*(x**2 + y**2)/2").modes(m=1, k=k, Omega=3)
    assert found.frequencies_hz * 2 * pi == approx(omegas, rel=1e-12, abs=0)
    assert found.stable
    assert "gyroscopic" in found.notes[-1]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("values", "message"),
    [({"k1": 1}, "missing for k2"), ({"k1": 1, "k2": 1, "J2": 0}, "singular: q2"), ({"k1": "1 kg"}, "k1: kg cannot")],
)
def test_bad_values_are_named(model, values, message):
    with pytest.raises(DerivError, match=message):
        model(**THREE).modes(ONES | values)


def test_gears_without_inertia_give_the_handbooks_geared_pair(model):
    pair = model("""
        inertias = { a = 2, pinion = 0, wheel = 0, b = 45 }
        gears = [{ from = "pinion", to = "wheel", ratio = 3 }]
        shafts = [{ from = "a", to = "pinion", compliance = 1e-4 }, { from = "wheel", to = "b", compliance = 2e-5 }]
    """).modes()
    assert pair.frequencies_hz.tolist() == [0, approx(sqrt((1 / 2 + 9 / 45) / (1e-4 + 9 * 2e-5)) / (2 * pi))]
    torques = pair.response([5])
    assert torques["M_wheel_b"] == approx(3 * torques["M_a_pinion"])
    assert torques["M_wheel_b_red"] == approx(torques["M_a_pinion"])


def test_a_loop_of_unequal_ratios_cannot_turn_freely(model):
    loop = model("""
        inertias = { a = 1, b = 4 }
        gears = [{ from = "a", to = "b", ratio = 2 }]
        shafts = [{ name = "s", from = "a", to = "b", stiffness = 800 }]
    """)
    assert loop.modes().frequencies_hz * 2 * pi == approx([10])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "nothing joins b"),
        ('shafts = [{ from = "a", to = "c", stiffness = 1 }]', "c is not among"),
        ('shafts = [{ from = "a", to = "b" }]', "`stiffness` or else `compliance`"),
        ('shafts = [{ from = "a", to = "b", stiffness = "1 N/m" }]', "cannot be converted"),
        ('shafts = [{ from = "a", to = "b", stiffness = "2*m" }]', "is not in N"),
        ('gears = [{ from = "a", to = "b", ratio = 0 }]', "cannot be 0"),
        ('gears = [{ from = "a", to = "b", ratio = 2 }, { from = "b", to = "a", ratio = 2 }]', "loop"),
    ],
)
def test_a_bad_driveline_is_refused(model, text, message):
    with pytest.raises(DerivError, match=message):
        model(f"inertias = {{ a = 1, b = 2 }}\n{text}")


def test_partial_systems_keep_the_totals_and_report_their_true_error(model):
    def chain(inertias, links):
        shafts = ", ".join(f'{{ from = "{a}", to = "{b}", compliance = {e} }}' for a, b, e in links)
        bodies = "".join(f"inertias.{name} = {inertia}\n" for name, inertia in inertias.items())
        return model(f"{bodies}shafts = [{shafts}]").modes()

    inertias = dict(zip("abcdef", [1.2, 0.004, 0.05, 0.003, 0.07, 3.4], strict=True))
    links = list(zip("abcde", "bcdef", [1e-4, 2e-4, 3e-3, 6e-3, 2e-3], strict=True))
    full = chain(inertias, links)
    short = full.simplified("10 Hz")
    assert len(short.inertias) == 4
    assert sum(short.inertias.values()) == approx(sum(inertias.values()))
    assert sum(link[2] for link in short.links) == approx(sum(link[2] for link in links))
    rebuilt = chain(short.inertias, short.links).frequencies_hz[1:]
    assert short.errors == approx(rebuilt / full.frequencies_hz[1:4] - 1, rel=1e-6)
    assert 0 < abs(short.errors[0]) < 1e-3
    assert not full.simplified("300 Hz").steps
