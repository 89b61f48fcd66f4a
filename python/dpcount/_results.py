"""What the classes of results have in common."""

import reprlib
from dataclasses import dataclass, fields
from fractions import Fraction

from ._numbers import Complex

_MOST_BITS = 1000
"""Of an integer that is shown in full. Python refuses to print a far longer one."""


class _Brief(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxstring = self.maxother = 200
        self.maxlong = _MOST_BITS
        self.maxdict = self.maxlist = 10

    def repr_int(self, x: int, level: int) -> str:
        return repr(x) if x.bit_length() <= _MOST_BITS else f"<int of {x.bit_length()} bits>"

    def repr_Fraction(self, x: Fraction, level: int) -> str:
        return f"Fraction{self.repr_tuple(x.as_integer_ratio(), level)}"

    def repr_Complex(self, x: Complex, level: int) -> str:
        return f"Complex{self.repr_tuple(x, level)}"


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """It prints briefly, and without the fields that were not asked for."""

    def __repr__(self) -> str:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        shown = (
            f"{name}={_Brief().repr(value)}"
            for name, value in values.items()
            if value is not None and not (isinstance(value, tuple) and not value)
        )
        return f"{type(self).__name__}({', '.join(shown)})"
