"""A plan as a C loop over a run of points. Only numbered names and fixed words ever reach the source."""

import math
from collections.abc import Sequence, Set
from functools import cache
from pathlib import Path

from deriv.kernels.bisection import HALVINGS
from deriv.kernels.plan import Plan, Root
from deriv.kernels.terms import CONDITIONS, INFIX, Term, definition, substituted, walk

_OWN = ("exp", "expm1", "log", "log1p", "pow", "sin", "cos", "tan", "inv", "asin", "acos", "atan", "cbrt")
_LIGHT = {"arg", "add", "sub", "mul", "div", "neg", "abs", "powi", "sqrt"}
_RENAMED = {"abs": "fabs", **{op: f"real_{op}" for op in ("cbrt", "sign", "min", "max", "mod", "gcd", "inv")}}
_LIBMVEC = dict.fromkeys(("sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "erf", "erfc"), 1) | {"atan2": 2}
_LIBMVEC |= {op: 1 + (op == "pow") for op in _OWN if op != "inv"}
_SIGNATURE = "(int64_t n, const double *const *in, double *const *out, const double *fixed, int stream)"
_SIZES = "#define BLOCK 1024\n#define WIDTH 16\n"


@cache
def _file(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


def driver(vector: bool) -> str:
    """With `vector`, it loads only if the system has every vector function that a kernel may call."""
    calls = " + ".join(f"{op}({', '.join(['x[i]'] * count)})" for op, count in _LIBMVEC.items())
    probe = f"void probe(double *x) {{\n#pragma omp simd\nfor (int i = 0; i < WIDTH; i++) x[i] = {calls};\n}}\n"
    return (
        _SIZES + _file("driver.c") + _file("objects.h") + (_file("maths.h") + _declarations() + probe if vector else "")
    )


def unit(plans: Sequence[Plan], fixed: Set[int], vector: bool) -> str:
    """A file with a function `kernel<k>` for each plan. The arguments in `fixed` are single numbers."""
    involute = _Statements({Term("arg", value=0): "x"})
    body = " ".join(involute.of([definition("inv")]))
    parts = [_SIZES, _file("maths.h"), f"INLINE double real_inv(double x) {{ {body} return {involute.last}; }}"]
    libm = "\n".join(f"#define fast_{op} {_RENAMED.get(op, op)}\n#define hard_{op}(...) 0" for op in _OWN)
    if vector:
        parts += [_declarations(), "#ifdef __FP_FAST_FMA", _file("polynomials.h"), "#else", libm, "#endif"]
    else:
        parts.append(libm)
    if any("root" in plan.operations for plan in plans):
        parts += [f"#define HALVINGS {HALVINGS}", _file("roots.h")]
    return "\n".join([*parts, *(_kernel(f"kernel{k}", plan, fixed) for k, plan in enumerate(plans)), ""])


def _declarations() -> str:
    lines = (f"double {op}({', '.join(['double'] * count)});\n" for op, count in _LIBMVEC.items())
    return "".join(f'__attribute__((const, simd("notinbranch"))) {line}' for line in lines)


def _kernel(name: str, plan: Plan, fixed: Set[int]) -> str:
    count = len(plan.arguments)
    values: dict[Term, Term] = {}
    root = None
    for k, step in enumerate(plan.steps):
        root = step if isinstance(step, Root) else root
        values[Term("step", value=k)] = (
            Term("arg", value=count) if isinstance(step, Root) else substituted(step, values)
        )
    results = [substituted(result, values) for result in plan.results]
    if root is None:
        return _loop(name, count, fixed, results)
    arrays, inputs = count - len(fixed), len(root.inputs)
    trials = ", ".join(f"given[{k}]" for k in range(inputs + 1))
    return f"""{_loop(f"{name}_before", count, fixed, [substituted(term, values) for term in root.inputs])}
{_kernel(f"{name}_residual", root.residual, frozenset())}
{_loop(f"{name}_after", count + 1, fixed, results)}
void {name}{_SIGNATURE} {{
    static const double nodes[] = {{{", ".join(map(_literal, root.nodes))}}};
    double given[{inputs + 1}][LANES], found[LANES], *trial[] = {{{trials}}};
    for (int64_t i = 0; i < n; i += LANES) {{
        int64_t lanes = n - i < LANES ? n - i : LANES;
        const double *from[] = {{{"".join(f"in[{k}] + i, " for k in range(arrays))}found}};
        {name}_before(lanes, from, trial + 1, fixed, 0);
        first_roots({name}_residual, nodes, {len(root.nodes)}, lanes, (const double *const *)trial, given[0], found);
        {name}_after(lanes, from, (double *[]){{{", ".join(f"out[{k}] + i" for k in range(len(results)))}}}, fixed, 0);
    }}
}}"""


def _loop(name: str, count: int, fixed: Set[int], results: list[Term]) -> str:
    """What needs no array is done before the loop. Points too hard for the fast functions are redone after it."""
    arrays = [k for k in range(count) if k not in fixed]
    names = {Term("arg", value=k): f"a{place}[i]" for place, k in enumerate(arrays)}
    moving = set(names)
    for part in walk(*results):
        if moving.intersection(part.args):
            moving.add(part)
    before = _Statements(names | {Term("arg", value=k): f"s{place}" for place, k in enumerate(sorted(fixed))})
    lines = [f"const double s{place} = fixed[{place}];" for place in range(len(fixed))]
    lines += [f"const double *a{place} = in[{place}];" for place in range(len(arrays))]
    lines += [f"double *r{k} = out[{k}];" for k in range(len(results))]
    lines += before.of([part for part in walk(*results) if part not in moving])

    def body(fast: Set[str], place: str = "r{}[i]") -> list[str]:
        inside = _Statements(dict(before.names))
        found = inside.of(results, fast)
        found += [f"{place.format(k)} = {inside.names[result]};" for k, result in enumerate(results)]
        if inside.hard:
            found += [
                f"uint64_t hard = bits_of({' | '.join(inside.hard)} ? 1.0 : 0.0);",
                "again[i] = hard, any |= hard;",
            ]
        return found

    ops = {part.op for part in moving}
    if ops <= _LIGHT:
        lines += _streamed(body(set(), "made[{}][w]"), len(results))
    else:
        own = ops.intersection(_OWN)
        pointers = [*(f"a{k}" for k in range(len(arrays))), *(f"r{k}" for k in range(len(results)))]
        lines += _in_blocks(body(own), body(fast=set()) if own else [], pointers)
    return "\n    ".join([f"void {name}{_SIGNATURE} {{", *lines]) + "\n}"


def _in_blocks(fast: list[str], careful: list[str], pointers: list[str]) -> list[str]:
    return [
        f"for (; n > 0; n -= BLOCK{''.join(f', {name} += BLOCK' for name in pointers)}) {{",
        "const int64_t count = (n < BLOCK ? n : BLOCK) & -WIDTH;",
        "uint64_t again[BLOCK], any = 0;",
        "#pragma omp simd reduction(|:any)",
        "for (int64_t i = 0; i < count; i++) {",
        *fast,
        "}",
        "for (int64_t i = 0; any && i < count; i++) if (again[i]) {",
        *careful,
        "}",
        "}",
    ]


def _streamed(body: list[str], outputs: int) -> list[str]:
    """A light loop waits on memory, so it writes whole cache lines. A heavy one would lose by that."""
    return [
        "for (int64_t j = 0; j < n; j += WIDTH) {",
        f"double made[{outputs}][WIDTH];",
        "#pragma omp simd",
        "for (int64_t w = 0; w < WIDTH; w++) {",
        "const int64_t i = j + w;",
        *body,
        "}",
        *(f"put(r{k} + j, made[{k}], stream);" for k in range(outputs)),
        "}",
    ]


class _Statements:
    """One assignment for each operation that has no name yet."""

    def __init__(self, names: dict[Term, str]) -> None:
        self.names, self.last = names, ""
        self.hard: list[str] = []

    def of(self, terms: list[Term], fast: Set[str] = frozenset()) -> list[str]:
        lines = []
        for part in walk(*terms):
            if part not in self.names:
                self.last, text = f"v{len(self.names)}", self._text(part, fast)
                lines.append(f"const {'_Bool' if part.op in CONDITIONS else 'double'} {self.last} = {text};")
                self.names[part] = self.last
        return lines

    def _text(self, term: Term, fast: Set[str]) -> str:
        args = [self.names[arg] for arg in term.args]
        match term.op:
            case "num" | "truth":
                return _literal(float(term.value))
            case "neg":
                return f"-{args[0]}"
            case "powi":
                return _power(args[0], term.value)
            case "if":
                return "{} ? {} : {}".format(*args)
            case op if op in fast:
                self.hard.append(f"hard_{op}({', '.join(args)})")
                return f"fast_{op}({', '.join(args)})"
            case op if op in INFIX:
                return f"{args[0]} {INFIX[op]} {args[1]}"
        return f"{_RENAMED.get(term.op, term.op)}({', '.join(args)})"


def _power(base: str, n: int) -> str:
    if n == 1:
        return base
    return f"({base} * {_power(base, n - 1)})" if n % 2 else _power(f"({base} * {base})", n // 2)


def _literal(value: float) -> str:
    return repr(value) if math.isfinite(value) else repr(value).replace("inf", "INFINITY").replace("nan", "NAN")
