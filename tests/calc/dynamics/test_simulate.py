from math import exp, pi, sin, sqrt

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.special import ellipk

from deriv.calc.dynamics.equations import Equations
from deriv.calc.dynamics.phase import Phase
from deriv.calc.dynamics.setting import Setting
from deriv.errors import DerivError

PAIR = {"I_e": 1.2, "I_a": 3.5, "omega_0": 200, "M_psi": 40}
FIVE = {"I1": 1.2, "I2": 0.04, "I3": 0.02, "I4": 0.07, "I5": 3.4, "e23": 1e-3, "e34": 0.01, "e45": 2e-3}
SLIDER = {"coordinates": ["x"], "kinetic": "m*diff(x, t)**2/2", "potential": "k*x**2/2"}
TRAIN = """
inertias = { a = 1, b = 1, c = 2 }
speeds = { a = 120 }
clutches = [{ from = "a", to = "b", capacity = 30 }, { from = "b", to = "c", capacity = 10 }]
"""


@pytest.mark.parametrize("method", ["auto", "Radau", "LSODA"])
def test_engagement_at_constant_torques_matches_the_closed_form(book, method):
    run = book["clutch.two_mass_model"].simulate(1, PAIR, M_e=300, M_c=600, method=method, points=2)
    values = PAIR | {"M_e0": 300, "M_c0": 600}
    clutch = run.friction["M_c"]
    assert clutch.lock_time == approx(book["clutch.constant_torque_slip_time"](**values).m, rel=1e-8)
    assert clutch.slip_work == approx(book["clutch.constant_torque_slip_work"](**values).m, rel=1e-8)
    assert run["omega_e"][-1] == approx((1.2 * 200 + 260) / 4.7) == run["omega_a"][-1]


def test_a_ramp_holds_the_vehicle_until_the_road_lets_go(book):
    run = book["clutch.two_mass_model"].simulate(2, PAIR, M_c="400*t", M_e="Min(M_c, M_psi)", points=2)
    inertia = 1.2 * 3.5 / 4.7
    assert run.friction["M_psi"].events == ((0, "sticks"), (approx(0.1), "slips forward"))
    assert run.friction["M_c"].lock_time == approx(0.1 + sqrt(2 * 200 * inertia / 400), rel=1e-8)
    work = book["clutch.slip_work_ramp"](I_rel=inertia, omega_0=200, M_psi=40, k_ramp=400).m
    assert run.friction["M_c"].slip_work == approx(work, rel=1e-8)


def test_an_undamped_five_mass_run_keeps_its_energy(book):
    run = book["driveline.five_mass_model"].simulate(1, FIVE, M_e=0, M_c=0, M_f=0, omega_max=100, M23=800, points=50)
    speeds = sum(FIVE[f"I{n}"] * run[f"phi{n}_dot"] ** 2 for n in range(2, 6))
    twists = sum(FIVE[f"e{n}"] * run[f"M{n}"] ** 2 for n in (23, 34, 45))
    assert (speeds + twists) / 2 == approx(np.full(50, 800**2 * 1e-3 / 2), rel=1e-6)
    assert run.energy_error < 1e-6


@pytest.mark.filterwarnings("ignore:.*still rising")
def test_the_balance_error_shows_a_careless_integration(book):
    values = FIVE | {"M_e": 0, "M_c": 0, "M_f": 0, "phi1_dot": 0, "M23": 800}
    with pytest.warns(UserWarning, match="energy balance is off"):
        book["driveline.five_mass_model"].simulate(2, values, method="RK45", tolerance=1e-2, points=2)


def test_a_locked_clutch_slips_again(book):
    run = book["clutch.two_mass_model"].simulate(1, I_e=1, I_a=1, omega_e=0, M_psi=0, M_c=100, M_e="400*t", points=2)
    assert run.friction["M_c"].events == ((0, "sticks"), (approx(0.5), "slips forward"))
    assert run["omega_e"][-1] - run["omega_a"][-1] == approx(50)


def test_two_clutches_lock_in_turn(model):
    run = model(TRAIN).simulate(8, points=2)
    assert [slip.lock_time for slip in run.friction.values()] == approx([2.4, 6])
    assert run.energy["slip"] == approx(120**2 / 2 - 4 * 30**2 / 2)


def test_parallel_clutches_share_the_load_and_let_go_together(model):
    run = model("""
        inertias = { a = 1, b = 1 }
        torques = { a = 0 }
        clutches = [{ name = "p", from = "a", to = "b", capacity = 30 }, { from = "a", to = "b", capacity = 10 }]
    """).simulate(1, M_a="100*t", points=3)
    assert [slip.events[1][0] for slip in run.friction.values()] == approx([0.8, 0.8])
    assert run["M_p"][1] == approx(18.75)


def test_friction_written_with_sign_comes_to_rest(model):
    """Each half swing loses twice F/k: 10.5, -8.5, 6.5, -4.5, 2.5, -0.5."""
    run = model(**SLIDER, forces=["-F*sign(diff(x, t))"]).simulate(20, m=1, k=1, F=1, x=10.5, points=2)
    assert run.friction["F"].lock_time == approx(5 * pi)
    assert run["x"][-1] == approx(-0.5)


def test_a_moving_belt_drags_a_block_until_the_spring_wins(model):
    run = model(**SLIDER, forces=["F*sign(v0 - diff(x, t))"]).simulate(5, m=1, k=1, F=2, v0=1, x_dot=1, points=2)
    assert next(iter(run.friction.values())).events[1][0] == approx(2)
    assert run.energy_error < 1e-8


def test_a_suddenly_applied_force_doubles_the_load(model):
    peak = model(**SLIDER, forces=["-F"]).simulate(1, m=1, k=25, F=3, points=2).peaks["F_x"]
    assert (peak.value, peak.time) == (approx(-6, rel=1e-9), approx(pi / 5, rel=1e-4))


def test_a_pendulum_swings_with_its_elliptic_period(pendulum):
    run = pendulum.simulate(4 * ellipk(sin(1) ** 2), m=2, l=1, g=1, q1=2, points=3)
    assert run["q1"] == approx([2, -2, 2], rel=1e-8)


def test_a_stiff_model_gets_an_implicit_solver(disc):
    run = disc.simulate(1, J1=1, M="1e7*(1 - w1)", points=2)
    assert "Radau" in repr(run)
    assert run["w1"][-1] == approx(1)


@pytest.mark.parametrize("directions", [[1.0], [0.0]])
def test_the_jacobian_matches_differences(model, directions):
    cart = model(
        coordinates=["x", "q1"],
        kinetic="m*diff(x, t)**2 + m*(diff(x + l*sin(q1), t)**2 + diff(l*cos(q1), t)**2)/2",
        potential="k*x**2/2 - m*g*l*cos(q1)",
        forces=["-F", 0],
        friction=["F"],
    )
    setting = Setting(cart._entry, {"m": 2, "l": 3, "g": 10, "k": 5, "F": "4 + x**2*t + Abs(q1_dot)"})
    phase, y = Phase(Equations(setting), np.array(directions), np.ones(1)), np.array([0.3, 0.7, 1.1, -0.4, 0, 0, 0])
    differences = [(phase.rates(1, y + h) - phase.rates(1, y - h)) / 2e-6 for h in 1e-6 * np.eye(7)]
    assert phase.jacobian(1, y)[:4] == approx(np.array(differences).T[:4], abs=1e-7)


@pytest.mark.parametrize(
    ("torque", "speed"),
    [
        ("2 kN*m", 2000),
        ("[1 kN*m]*exp(-t/[500 ms])", 500 * (1 - exp(-2))),
        ("[1 N*m*s/rad]*([60 rpm] - w1)", 2 * pi * (1 - exp(-1))),
        ("[1 N*m]*sin([0.5 Hz]*t)", 2 / pi),
        ("Piecewise((1e6, 0.5001 < t < 0.5002), (0, True))", 100),
    ],
)
def test_inputs_as_expressions(disc, torque, speed):
    assert disc.simulate(1, J1=1, M=torque, points=2)["w1"][-1] == approx(speed, rel=1e-8)


@pytest.mark.parametrize(
    ("torque", "message"),
    [
        ("5*t", "ambiguous"),
        ("[5 N*m]*t", "do not match"),
        ("[5 N*m]*sin(2*pi*[3 Hz]*t)", "leave out pi"),
        ("[5 N*m]*sin(f*t)", "counts turns"),
        ("[5 N*m*s]*(f - diff(q1, t))", "no calculus"),
        ("[5 N*m*s]*(f - q1_dot)", "counts turns"),
        ("2*M_big", "in terms of itself"),
        ("2*M_small", "not declared"),
    ],
)
def test_an_expression_that_could_be_misread_is_refused(model, torque, message):
    big = model(coordinates=["q1"], kinetic="J1*diff(q1, t)**2/2", forces=["M_big*f*t"], units="any")
    with pytest.raises(DerivError, match=message):
        big.simulate(1, J1=1, f=1, M_big=torque)


def test_inputs_are_read_as_tables_of_cases_are(disc, tmp_path):
    path = tmp_path / "torque.csv"
    path.write_text("sep=;\nBench run 4\n\nt;M;remark\nms;kN*m;\n0;0;idle\n# ramp\n1000;0,5;full\n")
    with pytest.warns(UserWarning, match="not read: remark"):
        assert disc.simulate(1, J1=1, inputs=path, points=2)["w1"][-1] == approx(250, rel=1e-9)
    book = openpyxl.Workbook()
    for row in (["t [s]", "M [N*m]"], [0, 0], [1, 500]):
        book.active.append(row)
    book.save(tmp_path / "torque.xlsx")
    assert disc.simulate(1, J1=1, inputs=tmp_path / "torque.xlsx", points=2)["w1"][-1] == approx(250, rel=1e-9)
    path.write_text("t,M\n0,0\n0.5,\n1,500\n")
    with pytest.raises(DerivError, match="row 3: M is empty"):
        disc.simulate(1, J1=1, inputs=path)


def test_tables_against_time_and_against_speed(disc, tmp_path):
    path = tmp_path / "torque.csv"
    path.write_text("t [ms];M [kN*m]\n0;0\n500;0,5\n500;0\n1000;0\n")
    assert disc.simulate(1, J1=1, inputs=path, points=2)["w1"][-1] == approx(125, rel=1e-9)
    path.write_text("w1,M\n0,10\n10,0\n")
    assert disc.simulate(1, J1=1, inputs=path, points=2)["w1"][-1] == approx(10 * (1 - exp(-1)), rel=1e-8)
    path.write_text("t,M\n0,1\n0.5,1\n")
    with pytest.warns(UserWarning, match="beyond the table"):
        disc.simulate(1, J1=1, inputs=path, points=2)


def test_a_moving_support_enters_with_its_rate_and_does_work(model):
    shaken = model('symbols.y = { depends = "t" }', coordinates=["x"], kinetic="m*diff(x + y, t)**2/2")
    run = shaken.simulate(1, m=1, y="t**3", points=2)
    assert run["x"][-1] == approx(-1)
    assert run.energy_error < 1e-8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"J1": 1}, r"missing for M \(N\*m\)"),
        ({"J1": "1e400", "M": 1}, "J1: its size"),
        ({"J1": 1, "M": "400*t N*m"}, "in brackets"),
        ({"J1": 0, "M": 1}, "singular: q1"),
        ({"J1": "1 + t", "M": 1}, 'depends = "t"'),
        ({"J1": 1, "M": "w1**2", "w1": 2}, r"failed at t = 0\.5"),
        ({"J1": 1, "M": "sqrt(0.25 - t)"}, r"failed at t = 0\.25"),
        ({"J1": 1, "M": "1 - 2*sign(w1)", "w1": 0.1}, "switching back and forth"),
    ],
)
def test_failures_are_explained(disc, values, message):
    with pytest.raises(DerivError, match=message):
        disc.simulate(1, values)


def test_friction_cannot_be_negative(book):
    with pytest.raises(DerivError, match="M_c is negative"):
        book["clutch.two_mass_model"].simulate(1, PAIR, M_e=0, M_c="10 - 100*t")


def test_a_starting_speed_carries_through_gears_and_shafts_but_not_clutches(model):
    run = model("""
        inertias = { a = 1, b = 1, c = 1, d = 1 }
        gears = [{ from = "a", to = "b", ratio = 4 }]
        shafts = [{ from = "b", to = "c", stiffness = 1 }]
        clutches = [{ from = "c", to = "d", capacity = 0 }]
        speeds = { c = "60 rpm" }
    """).simulate(1, points=2)
    assert [run[f"omega_{name}"][-1] for name in "acd"] == approx([8 * pi, 8 * pi, 0])
    assert run.energy["end"] == approx((8 * pi) ** 2 / 2 + (2 * pi) ** 2)


def test_a_peak_that_the_run_cuts_short_is_pointed_out(model):
    with pytest.warns(UserWarning, match="F_x is still rising"):
        model(**SLIDER, forces=["F"]).simulate(1, m=1, k=1, F=1, points=2)


@pytest.mark.slow
def test_the_snap_start_agrees_with_hand_written_equations_and_smoothed_friction(book):
    inertias, compliances = np.array([1.2, 0.04, 0.02, 0.071, 3.43]), np.array([1e-4, 0.0098, 0.0021])

    def rates(t, y):
        w, links = y[:5], y[5:8]
        clutch = 740 * (1 - exp(-t / 0.01)) * np.tanh((w[0] - w[1]) / 1e-3)
        chain = np.r_[410 * np.clip((320 - w[0]) / 30, 0, 1), clutch, links, 0]
        torques = -np.diff(chain) - [0, 0, 0, 36 * np.tanh(w[3] / 1e-3), 0]
        return np.r_[torques / inertias, -np.diff(w[1:]) / compliances, clutch * (w[0] - w[1])]

    times = np.linspace(0, 0.3, 10_000)
    smooth = solve_ivp(rates, (0, 0.3), [320] + [0] * 8, "LSODA", times, rtol=1e-8, atol=1e-8).y
    run = book["truck.snap_start"].simulate(0.3, M_c="740*(1 - exp(-t/0.01))", points=2)
    assert [peak.value for peak in run.peaks.values()] == approx(smooth[5:8].max(axis=1), rel=1e-4)
    assert run.friction["M_c"].slip_work == approx(smooth[8, -1], rel=1e-4)
