"""What each check found, as a sheet tells it."""

from dataclasses import replace

from deriv.notation.latex_symbols import symbol_latex, unit_latex, with_unit
from deriv.sheets.phrases import Quoter, joined, read, rounded, sentence
from deriv.sheets.view import Evidence, Line, Math, Passage
from deriv.verify.result import FAILING, Outcome, Step

_HEADINGS = {
    "derive": "Derivation",
    "ode": "Differential equation",
    "bound": "Error bound",
    "example": "Worked example",
    "lagrange": "Lagrange's equations",
    "fit": "Fit to the table",
}


def evidence(outcome: Outcome, quoter: Quoter, stated_units: bool) -> Evidence:
    declared = {name: symbol_latex(name, latex) for name, latex in outcome.details.get("latex", {}).items()}
    used = (name for step in outcome.steps if (node := read(step.math)) for name in node.names())
    quoter = replace(quoter, names={**{name: symbol_latex(name) for name in used}, **declared, **quoter.names})
    heading = _HEADINGS.get(outcome.method, outcome.method.capitalize())
    if outcome.method == "example" and "steps" not in outcome.details and outcome.verdict == "tested":
        # Its steps are two short sentences, and its message repeats the second.
        story = joined((quoter.words(sentence(step.text)) for step in outcome.steps), " ")
        return Evidence(heading, outcome.verdict, (), (Passage(story),))
    if outcome.method == "erratum" and outcome.verdict not in FAILING:
        steps = tuple(_step(step, quoter) for step in outcome.steps)
        return Evidence(heading, "demonstrated", steps, (Passage(("Effect: ", *quoter.words(f"{outcome.message}."))),))
    converts = stated_units and outcome.method in ("derive", "ode", "bound")
    return Evidence(
        heading=f"{heading}, worked in coherent SI units" if converts else heading,
        verdict=outcome.verdict,
        steps=tuple(_step(step, quoter) for step in outcome.steps),
        findings=tuple(_findings(outcome, quoter)),
    )


def _step(step: Step, quoter: Quoter) -> Passage:
    text = sentence(step.text)
    line = quoter.words(text.removesuffix(".") if step.math or step.ref else text)
    if step.ref and step.ref not in step.text:
        line = (*line, ", ", quoter.ref(step.ref))
    return quoter.passage((*line, ":") if step.math and line and not text.endswith(":") else line, step.math)


def _findings(outcome: Outcome, quoter: Quoter) -> list[Passage]:
    found = []
    quoted = [step.math for step in outcome.steps]
    for curve in outcome.details.get("curves", ()):
        if not any(maths.endswith(curve["exact"]) for maths in quoted):
            found.append(quoter.passage(("The exact value:",), curve["exact"]))
    is_certified = outcome.verdict == "bounded" and outcome.details.get("error_high") is not None
    line = _certified_error(outcome) if is_certified else quoter.words(sentence(outcome.message))
    if outcome.witness:
        lead = " Counterexample: " if outcome.verdict in FAILING else " The worst point found: "
        line = (*line, lead, *quoter.point(outcome.witness), ".")
    return [*found, Passage(line)] if line else found


def _certified_error(outcome: Outcome) -> Line:
    details = outcome.details
    scale, unit = (1, unit_latex(details.get("unit") or "")) if details.get("absolute") else (100, r"\%")

    def amount(key: str, up: bool) -> Math:
        return Math(with_unit(rounded(details[key], up, scale), unit))

    low, high = amount("error_low", up=False), amount("error_high", up=True)
    size: Line = ("is ", high) if low == high else ("lies between ", low, " and ", high)
    kind = "absolute" if details.get("absolute") else "relative"
    tolerance = Math(with_unit(rounded(float(f"{details['tolerance']:.10g}"), True, scale, figures=10), unit))
    return f"Certified: the worst {kind} error ", *size, "; the tolerance is ", tolerance, "."
