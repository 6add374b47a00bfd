"""Seeded derivations whose answers are known from the rules of school algebra and calculus, each with a wrong twin.

`python tests/derivations.py COUNT [FIRST]` runs that many, and exits 1 on a false verdict or a crash.
"""

import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from own_files import checked, claim_file

from deriv.errors import DerivError

ANY = {"range": [-1e9, 1e9]}


@dataclass
class Derivation:
    right: str
    wrong: str
    options: dict = field(default_factory=dict)


def off(chance):
    """A factor that is not 1: a plain slip, or one that shows only in the sixth digit."""
    return chance.choice(["2", "(1/2)", "3", "1.01", "0.999999"])


def substitution(chance):
    forms = ["{c}*{x}", "{x} + {c}*a", "{x}**2", "sqrt({x} + {c})", "b/({x} + {c})", "log(1 + {x})", "{x}*a/{c}"]
    helpers, inner, value, given = chance.sample("uvwh", chance.randint(1, 3)), "x", "x", []
    for name in (*helpers, "y"):
        form, c = chance.choice(forms), chance.randint(2, 9)
        sides = [name, form.format(x=inner, c=c)]
        given.append(" = ".join(sides[:: chance.choice((1, 1, -1))]))
        inner, value = name, form.format(x=f"({value})", c=c)
    chance.shuffle(given)
    twin = chance.choice([f"{off(chance)}*({value})", value.replace("(x)", f"({off(chance)}*x)")])
    return Derivation(f"y = {value}", f"y = {twin}", {"given": given})


def derivative_of_integral(chance):
    """Castigliano's theorem for M = p*F*x**i + q*w*x**j, beside a spring."""
    p, q, i, j, c = (chance.randint(*ends) for ends in ((1, 5), (0, 3), (0, 3), (0, 3), (1, 4)))
    moment = f"M = {p}*F*x**{i}" + f" + {q}*w*x**{j}" * bool(q)
    bending = f"{p * p}*F*s**{2 * i + 1}/({2 * i + 1}*a)" + f" + {p * q}*w*s**{i + j + 1}/({i + j + 1}*a)" * bool(q)
    spring = f"{c}*F/k"
    given = [moment, f"W = Integral(M**2/(2*a), (x, 0, s)) + {c}*F**2/(2*k)", "y = diff(W, F)"]
    chance.shuffle(given)
    twin = chance.choice([spring, bending, f"{off(chance)}*({bending}) + {spring}"])
    symbols = {"x": {"range": [0, 1e9]}, "M": chance.choice([{}, {"depends": "x"}, {"depends": ["x", "F"]}])}
    return Derivation(f"y = {bending} + {spring}", f"y = {twin}", {"given": given, "symbols": symbols})


def differential_equation(chance):
    c, e, f = chance.randint(1, 5), chance.randint(1, 4), off(chance)
    equation, start, solution, twins = chance.choice(
        [
            (f"diff(y, t) = -{c}*k*y", {"y": "a"}, f"a*exp(-{c}*k*t)", [f"a*exp(-{f}*{c}*k*t)", f"a*exp({c}*k*t)"]),
            (
                f"diff(y, t) = {c}*k*(b - y)",
                {"y": "a"},
                f"b + (a - b)*exp(-{c}*k*t)",
                [f"b + a*exp(-{c}*k*t)", f"b + (a - b)*exp(-{f}*{c}*k*t)"],
            ),
            (
                f"diff(y, t) = {c}*b*t**{e}",
                {"y": "a"},
                f"a + {c}*b*t**{e + 1}/{e + 1}",
                [f"a + {c}*b*t**{e + 1}/{e}", f"{f}*a + {c}*b*t**{e + 1}/{e + 1}"],
            ),
            (
                f"diff(y, t, 2) + {c * c}*k**2*y = 0",
                {"y": "a", "diff(y, t)": "b"},
                f"a*cos({c}*k*t) + b*sin({c}*k*t)/({c}*k)",
                [f"a*cos({c}*k*t)", f"a*cos({c}*k*t) + {f}*b*sin({c}*k*t)/({c}*k)"],
            ),
        ]
    )
    symbols = {"y": ANY, "t": {"range": [0, chance.choice((1, 5))]}} | {name: {"range": [0.1, 2]} for name in "abk"}
    options = {"method": "ode", "variable": "t", "given": equation, "initial": {"values": start}, "symbols": symbols}
    return Derivation(f"y = {solution}", f"y = {chance.choice(twins)}", options)


def root(chance):
    """The twin is often the other root."""
    p, q, e = chance.randint(1, 6), chance.randint(1, 6), chance.randint(2, 5)
    radical, sign = f"sqrt({p * p}*a**2 + {q}*b)", chance.choice("+-")
    other = {"+": "-", "-": "+"}[sign]
    quadratic = [f"x*w = {q}*b", f"w = x {sign} {2 * p}*a"]
    return chance.choice(
        [
            Derivation(
                f"x = {radical} {other} {p}*a",
                f"x = {radical} {sign} {p}*a",
                {"given": quadratic, "symbols": {"w": ANY}},
            ),
            Derivation(
                f"x = -{radical} {other} {p}*a",
                f"x = {radical} {other} {p}*a",
                {"given": quadratic, "symbols": {"w": ANY, "x": {"range": [-1e9, 0]}}},
            ),
            Derivation(
                f"d = ({q}*M/({p}*s))**(1/{e})",
                chance.choice([f"d = ({q}*M/({p}*s))**(1/{e + 1})", f"d = ({off(chance)}*{q}*M/({p}*s))**(1/{e})"]),
                {"given": ["s = M/W", f"W = {p}*d**{e}/{q}"]},
            ),
        ]
    )


def inequality(chance):
    """The twin is too strict, too lax, or the wrong way round. A lax one may be proved, but only with a warning."""
    p, q, e = chance.randint(1, 6), chance.randint(1, 6), chance.randint(1, 3)
    size = f"({q}*F/({p}*s))**(1/{e})"
    given = [chance.choice(["w <= s", "s >= w"]), "w = F/A", f"A = {p}*d**{e}/{q}"]
    right, wrong = chance.choice(
        [
            (f"d >= {size}", f"d >= {off(chance)}*{size}"),
            (f"d >= {size}", f"d <= {size}"),
            (f"F <= {p}*s*d**{e}/{q}", f"F <= {off(chance)}*{p}*s*d**{e}/{q}"),
        ]
    )
    return Derivation(right, wrong, {"given": given, "entry": {"kind": "criterion"}})


KINDS = (substitution, derivative_of_integral, differential_equation, root, inequality)


def derivation(seed):
    return KINDS[seed % len(KINDS)](random.Random(seed))


def verdicts(seed, path):
    """On the right formula and on its twin. A proof with a warning counts as `warned`."""
    made, found = derivation(seed), []
    for equation in (made.right, made.wrong):
        path.write_text('format = 1\ntopic = "mine"\n' + claim_file(equation, **made.options), encoding="utf-8")
        try:
            outcome = checked(path)
            found.append("warned" if outcome.warnings else outcome.verdict)
        except DerivError:
            found.append("refused")
    return tuple(found)


def main(count, first=0):
    tally, faults = Counter(), 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            try:
                right, wrong = verdicts(seed, Path(folder) / "mine.toml")
            except Exception as error:
                right = wrong = f"crashed ({error!r})"
            tally[KINDS[seed % len(KINDS)].__name__, right, wrong] += 1
            if right.startswith(("refuted", "crashed")) or wrong in ("proved", "tested"):
                faults += 1
                print(f"seed {seed}: {right}, and its twin {wrong}: {derivation(seed)}", flush=True)
    print(*(f"{n:5} {kind}: {right}, twin {wrong}" for (kind, right, wrong), n in sorted(tally.items())), sep="\n")
    return faults


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
