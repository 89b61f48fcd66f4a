"""Numbers on their way to the library, which takes them as text, and on their way back."""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Real: TypeAlias = int | Fraction | Decimal
"""An `int` or a `Fraction` if it is exact, and else a `Decimal`, which cannot underflow."""


class Complex(NamedTuple):
    """A complex number whose parts are exact, or cannot underflow. `complex()` rounds it."""

    real: Real
    imag: Real

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))


Number: TypeAlias = Real | Complex

Weight: TypeAlias = Real | float | str | np.number[Any]
"""A `float` stands for the decimal that it prints as, so 0.1 is 1/10. A `str` may be "1/3"."""
ComplexWeight: TypeAlias = Weight | complex | Complex


def as_text(weight: object) -> str:
    """A real weight as the library reads it."""
    if isinstance(weight, float | str | Decimal | np.floating):
        return str(weight)
    if isinstance(weight, np.bool_):
        return str(int(weight))
    if isinstance(weight, numbers.Rational):
        # `str` refuses a long `int`, but not a long `Decimal`.
        above, below = Decimal(int(weight.numerator)), Decimal(int(weight.denominator))
        return str(above) if below == 1 else f"{above}/{below}"
    raise TypeError(f"expected a real number, not {type(weight).__name__}")


def as_parts(weight: object) -> tuple[str, str | None]:
    """The real part of a weight, and the imaginary one if its type has that."""
    if isinstance(weight, complex | Complex | np.complexfloating):
        return as_text(weight.real), as_text(weight.imag)
    return as_text(weight), None


class _LowestTerms(NamedTuple):
    """`Fraction` copies a rational without reducing it, which takes minutes for a huge one."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


def of_bytes(numerator: bytes, denominator: bytes) -> int | Fraction:
    """An exact result, from the library."""
    above = int.from_bytes(numerator, "little", signed=True)
    below = int.from_bytes(denominator, "little")
    rational: Any = _LowestTerms(above, below)
    return above if below == 1 else Fraction(rational)
