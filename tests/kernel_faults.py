"""Hold the results of any back end or target against the 50-digit reference."""

import math

import numpy as np

from deriv.kernels.accuracy import TOLERANCE


def accepts(case, k, value):
    error = abs(value - case.expected[k])
    return error <= TOLERANCE * abs(case.expected[k]) or error <= case.allowed[k] or case.allowed[k] == math.inf


def faults(points, results):
    """One line for each result that is too far out.

    `results` is a table with a row for each case, or a function that takes an array for each argument.
    """
    if callable(results):
        values = results(*np.array([case.inputs for case in points]).T)
        columns = values if isinstance(values, tuple | list) else [values]
        results = np.array([np.broadcast_to(column, len(points)) for column in columns], float).T.tolist()
    lines = []
    for case, row in zip(points, results, strict=True):
        for k, (value, wanted) in enumerate(zip(row, case.expected, strict=True)):
            if not accepts(case, k, float(value)):
                name = case.problem.outputs[k] if case.problem.outputs else f"result {k + 1}"
                place = ", ".join(f"{x}={v!r}" for x, v in zip(case.problem.arguments, case.inputs, strict=True))
                lines.append(f"{name} is {float(value)!r}, not {wanted!r} ± {case.allowed[k]:.1e}, at {place}")
    return lines
