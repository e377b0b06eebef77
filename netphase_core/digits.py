"""Numbers as text, with only the digits that hold."""

import math


def held(value: float, uncertainty: float, most: int = 10) -> str:
    """Right to within one unit of its last digit. With an uncertainty of NaN, two digits after a ~."""
    if not math.isfinite(value):
        return "-" if math.isnan(value) else f"{value}"
    if not math.isfinite(uncertainty):
        return f"~{value + 0.0:.2g}"
    if abs(value) <= uncertainty:
        return "0"
    place = math.ceil(math.log10(2 * uncertainty)) if uncertainty > 0 else -400
    digits = math.floor(math.log10(abs(value))) - place + 1
    return f"{value:.{min(digits, most)}g}" if digits > 0 else f"~{value:.1g}"
