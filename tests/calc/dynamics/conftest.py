import json
from pathlib import Path

import pytest

import deriv

UNITS = {
    "rad": "q1 q2 q3",
    "rad/s": "w1 w2 w3 Omega",
    "kg*m**2": "J1 J2 J3",
    "N*m/rad": "k1 k2",
    "N*m*s/rad": "c",
    "N*m": "M M1 M2",
    "kN*m": "M_big",
    "kg": "m",
    "m": "l x y",
    "mm": "z",
    "m/s": "v0",
    "N": "F",
    "N/m": "k",
    "N/mm": "k_z",
    "m/s**2": "g",
    "Hz": "f",
    "1": "u",
}
SYMBOLS = "[symbols]\n" + "".join(f'{n} = {{ unit = "{u}" }}\n' for u, names in UNITS.items() for n in names.split())


@pytest.fixture
def model(write):
    """A model from its keys, or from text."""

    def load(text="", **keys):
        lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
        return deriv.load(write(f"{SYMBOLS}[model.a]\n{lines}{text}"))["mine.a"]

    return load


@pytest.fixture(scope="session")
def book():
    return deriv.load(Path(__file__).parents[3] / "examples" / "truck.toml")


@pytest.fixture
def disc(model):
    return model(coordinates=["q1"], velocities=["w1"], kinetic="J1*w1**2/2", forces=["M"])


@pytest.fixture
def pendulum(model):
    return model(coordinates=["q1"], kinetic="m*(l*diff(q1, t))**2/2", potential="-m*g*l*cos(q1)")
