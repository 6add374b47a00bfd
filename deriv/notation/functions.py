"""What is known of each function, in one row.

A function that is `spelled` in others needs nothing more. A primitive one also needs its arithmetic: an enclosure and
a slope in intervals/arithmetic.py, and an operation in kernels/terms.py.
"""

from dataclasses import dataclass
from typing import Literal

Shape = Literal["rising", "falling", "smooth", "corner", "jump", "step", "calculus"]
SMOOTH_SHAPES: tuple[Shape, ...] = ("rising", "falling", "smooth")  # but at the edges of their domains


@dataclass(frozen=True)
class Function:
    """Its arguments are called x and y. SymPy and mpmath know it by the same name, unless it is `spelled`."""

    shape: Shape
    latex: str = ""  # a command, or the word to set as an operator; its name if empty
    bare: bool = False  # printed without brackets, as in sin α
    aliases: str = ""  # other names in plain text and LaTeX; after a | those in LaTeX only
    arity: tuple[int, int] = (1, 1)
    angle: Literal["", "takes", "gives"] = ""
    spelled: str = ""  # in other functions, with a value at exactly the same points
    needs: tuple[str, ...] = ()  # for a real value
    inverse: str = ""  # if it is one-to-one
    mistaken: str = ""  # for these by people, and so by an audit
    typed: bool = True  # False if only SymPy's answers and users' SymPy expressions have it


_MANY = 1000
_UP_TO_ONE, _BELOW_ONE = ("1 - x >= 0", "1 + x >= 0"), ("1 - x > 0", "1 + x > 0")
# fmt: off
TABLE = {
    "sin": Function("smooth", r"\sin", True, angle="takes", mistaken="cos tan"),
    "cos": Function("smooth", r"\cos", True, angle="takes", mistaken="sin tan"),
    "tan": Function("smooth", r"\tan", True, "tg", angle="takes", needs=("cos(x) != 0",), mistaken="sin cos cot inv"),
    "cot": Function("smooth", r"\cot", True, "ctg | cotg", angle="takes", spelled="cos(x)/sin(x)", mistaken="tan"),
    "sec": Function("smooth", r"\sec", True, angle="takes", spelled="1/cos(x)", mistaken="csc"),
    "csc": Function("smooth", r"\csc", True, "| cosec", angle="takes", spelled="1/sin(x)", mistaken="sec"),
    "inv": Function("smooth", "", True, angle="takes", spelled="tan(x) - x", mistaken="tan"),
    "asin": Function("rising", r"\arcsin", True, "arcsin", angle="gives", needs=_UP_TO_ONE, inverse="sin",
                     mistaken="acos atan"),
    "acos": Function("falling", r"\arccos", True, "arccos", angle="gives", needs=_UP_TO_ONE, inverse="cos",
                     mistaken="asin atan"),
    "atan": Function("rising", r"\arctan", True, "arctg arctan", angle="gives", inverse="tan",
                     mistaken="asin acos acot"),
    "acot": Function("jump", "arccot", True, "arcctg | arccot", angle="gives", mistaken="atan"),
    "atan2": Function("jump", arity=(2, 2), angle="gives", needs=("x**2 + y**2 != 0",)),
    "asec": Function("smooth", spelled="acos(1/x)", typed=False),
    "acsc": Function("smooth", spelled="asin(1/x)", typed=False),
    "sinh": Function("rising", r"\sinh", True, "| sh", inverse="asinh", mistaken="cosh tanh"),
    "cosh": Function("smooth", r"\cosh", True, "| ch", mistaken="sinh tanh"),
    "tanh": Function("rising", r"\tanh", True, "| th", inverse="atanh", mistaken="sinh cosh coth erf"),
    "coth": Function("smooth", r"\coth", True, "| cth", spelled="1/tanh(x)", mistaken="tanh"),
    "sech": Function("smooth", "", True, "| sch", spelled="1/cosh(x)", mistaken="csch"),
    "csch": Function("smooth", "", True, "| cosech", spelled="1/sinh(x)", mistaken="sech"),
    "asinh": Function("rising", "arsinh", False, "| arsinh arcsinh", inverse="sinh", mistaken="acosh atanh"),
    "acosh": Function("rising", "arcosh", False, "| arcosh arccosh", needs=("x - 1 >= 0",), mistaken="asinh atanh"),
    "atanh": Function("rising", "artanh", False, "| artanh arctanh", needs=_BELOW_ONE, inverse="tanh",
                      mistaken="asinh acosh"),
    "acoth": Function("smooth", spelled="atanh(1/x)", typed=False),
    "asech": Function("smooth", spelled="acosh(1/x)", typed=False),
    "acsch": Function("smooth", spelled="asinh(1/x)", typed=False),
    "exp": Function("rising", r"\exp", inverse="log", mistaken="log"),
    "log": Function("rising", r"\ln", True, "ln", (1, 2), needs=("x > 0",), inverse="exp", mistaken="exp lg"),
    "lg": Function("rising", r"\lg", True, "log10", spelled="log(x)/log(10)", mistaken="log"),
    "sqrt": Function("rising", needs=("x >= 0",), mistaken="cbrt"),
    "cbrt": Function("rising", needs=("x >= 0",), mistaken="sqrt"),
    "erf": Function("rising", mistaken="tanh"),
    "erfc": Function("smooth", spelled="1 - erf(x)", typed=False),
    "Abs": Function("corner", aliases="abs"),
    "Min": Function("corner", r"\min", aliases="min", arity=(2, _MANY), mistaken="Max"),
    "Max": Function("corner", r"\max", aliases="max", arity=(2, _MANY), mistaken="Min"),
    "sign": Function("step", "sgn", aliases="| sgn"),
    "floor": Function("step", mistaken="ceiling"),
    "ceiling": Function("step", aliases="ceil", mistaken="floor"),
    "Mod": Function("step", "mod", aliases="| mod", arity=(2, 2), needs=("y != 0",)),
    "gcd": Function("step", r"\gcd", arity=(2, 2)),
    "Piecewise": Function("step", arity=(1, _MANY)),
    "diff": Function("calculus", arity=(2, 3)),
    "Integral": Function("calculus", arity=(2, 2)),
    "Sum": Function("calculus", arity=(2, 2)),
    "Limit": Function("calculus", arity=(3, 4)),
}
# fmt: on

FUNCTIONS = {name: row for name, row in TABLE.items() if row.typed}  # the whitelist
ALIASES = {alias: name for name, row in TABLE.items() for alias in row.aliases.partition("|")[0].split()}
LATEX_ALIASES = {alias: name for name, row in TABLE.items() for alias in row.aliases.replace("|", " ").split()}
TAKE_ANGLES = frozenset(name for name, row in TABLE.items() if row.angle == "takes")
GIVE_ANGLES = frozenset(name for name, row in TABLE.items() if row.angle == "gives")
