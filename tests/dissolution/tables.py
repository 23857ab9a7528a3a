"""Simulated readings and certificates."""

from qspec.dissolution.dissolve import dissolve
from qspec.standards.content import CertifiedContent

HASH = "5f" * 32


def ibuprofen(percents, time=45, **columns):
    """Tablets of 100 mg that give these percentages. None leaves a unit out."""
    same = {"time": time, "label": 100, "dilution": 1, "standard_mass": 28}
    same["standard_response"] = 28 * 360
    return [
        {"unit": unit, **same, "response": percent * 100, **columns}
        for unit, percent in enumerate(percents, 1)
        if percent is not None
    ]


def judged(percents, **options):
    return dissolve("ibuprofen-tablets", ibuprofen(percents), **options)


def ozagrel(times=(15, 45, 120), **columns):
    same = {"label": 100, "dilution": 20, "standard_mass": 22, "standard_response": 0.5}
    responses = {15: 0.15, 30: 0.2, 45: 0.3, 120: 0.45}
    return [
        {"unit": unit, "time": time, **same, "response": responses[time], **columns}
        for unit in range(1, 7)
        for time in times
    ]


def as_csv(records):
    rows = [records[0], *(record.values() for record in records)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def certified(standard="ibuprofen", formula="C13H18O2", **fields):
    defaults = {"lot": "IB-2601", "content_percent": 99.0, "basis": "dried", "sha256": HASH}
    return CertifiedContent(standard=standard, formula=formula, **(defaults | fields))
