"""A compiled short cut for large tables that hold nothing but short, bare numbers.

Digits that come to at most 2⁵³, and a power of ten up to 22, are both exact as floats, so one
multiplication or division rounds correctly. Anything else is left to pandas.
"""

import numba
import numpy as np
from numpy.typing import NDArray

from emglab._core.validate import FloatArray

_POWERS = np.array([float(10**power) for power in range(23)])
_ZERO, _PLUS, _MINUS, _SPACE, _NEWLINE, _SMALL_E, _CAPITAL_E = b"0+- \neE"


def bare_numbers(text: str, columns: int, delimiter: str, decimal: str) -> list[FloatArray] | None:
    """Return the columns of whole lines, or None if any cell or row is not of the simplest kind."""
    codes = np.frombuffer(text.encode(), np.uint8)
    rows = np.count_nonzero(codes == _NEWLINE)
    if not text.endswith("\n") or 2 * rows * columns > len(codes):
        return None
    table = np.empty((columns, rows))
    return list(table) if _fill(table, codes, ord(delimiter), ord(decimal)) else None


@numba.njit(cache=True, nogil=True)
def _fill(table: FloatArray, codes: NDArray[np.uint8], delimiter: int, decimal: int) -> bool:
    # Every loop stops at a newline, and one is always ahead, so `at` stays inside the text.
    columns, rows = table.shape
    at = 0
    for row in range(rows):
        for column in range(columns):
            while codes[at] == _SPACE:
                at += 1
            negative = codes[at] == _MINUS
            at += negative or codes[at] == _PLUS
            start, whole, power = at, 0, 0
            while _ZERO <= codes[at] <= _ZERO + 9:
                whole, at = 10 * whole + (codes[at] - _ZERO), at + 1
            digits = at - start
            if codes[at] == decimal and decimal != delimiter:
                at += 1
                while _ZERO <= codes[at] <= _ZERO + 9:
                    whole, at, power = 10 * whole + (codes[at] - _ZERO), at + 1, power - 1
                digits -= power
            if codes[at] == _SMALL_E or codes[at] == _CAPITAL_E:
                sign = -1 if codes[at + 1] == _MINUS else 1
                at += 2 if sign < 0 or codes[at + 1] == _PLUS else 1
                start, exponent = at, 0
                while _ZERO <= codes[at] <= _ZERO + 9:
                    exponent, at = 10 * exponent + (codes[at] - _ZERO), at + 1
                if not 0 < at - start <= 3:
                    return False
                power += sign * exponent
            ending = delimiter if column < columns - 1 else _NEWLINE
            if codes[at] != ending or not 0 < digits <= 18 or whole > 2**53 or abs(power) > 22:
                return False
            size = whole / _POWERS[-power] if power < 0 else whole * _POWERS[power]
            table[column, row], at = -size if negative else size, at + 1
    return True
