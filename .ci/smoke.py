"""Use each dependency of an installed Deriv once. Run it in a folder that holds the files of examples/."""

import math
import subprocess
import sys
from importlib.resources import files

import numpy as np

import deriv

COMMANDS = [
    "--help",
    "eval --help",
    "list belt speed",
    "verify belt.wrap_angle belt.euler_tension clutch.two_mass_model --no-cache",
    "show belt.speed",
    "compare sin(x) x --where x=0..0.3 --tolerance 2% --plot error.png",
    "design vbelt.design P1=5.71 n1=1450 u=3 section=B -o drive.html",
    "modes truck.snap_start --with truck.toml --locked M_c",
    "simulate truck.line --with truck.toml --inputs full-load.csv --time 100ms",
    "export belt.speed --to excel -o out",
]

assert files("deriv").joinpath("py.typed").is_file() and files("deriv").joinpath("handbook").is_dir()
euler = deriv.load()["belt.euler_tension"]
assert math.isclose(euler(S2="400 N", f=0.3, alpha="160 deg").m_as("kN"), 0.4 * math.exp(0.3 * math.radians(160)))
assert np.allclose(euler.kernel()(S2=np.ones(3), f=0.5, alpha=2.0), math.e)
for command in COMMANDS:
    print("deriv", command, flush=True)
    subprocess.run([sys.executable, "-m", "deriv", *command.split()], check=True, stdout=subprocess.DEVNULL)
