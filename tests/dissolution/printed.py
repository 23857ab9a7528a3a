"""The monographs' formulas and limits, model-transcribed apart from the product files.

Each formula is the printed expression in w (W_S, mg), t (W_T, g), a (A_T/A_S), v (V'/V) and c (C).
"""

import inspect
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Printed:
    product: str
    formula: Any
    standard_mg: float
    limits: dict  # label: [(minutes, low, high), ...]
    analyte: str | None = None
    medium: str | None = None
    converts: bool = False  # W_S is on the dried or anhydrous basis
    share: float = 0  # of each earlier A_T/A_S that is added

    @property
    def symbols(self):
        return set(inspect.signature(self.formula).parameters)

    def value(self, **symbols):
        return self.formula(**{name: symbols[name] for name in self.symbols})


def at(minutes, low=None, high=None):
    return [(minutes, low, high)]


def dextran(w, a, v, c):
    return w * a * v * (1 / c) * 36  # a is (A_B - A_T)/(A_B - A_S)


def atp(w, t, a, c):
    return (w / t) * a * (1 / c) * 270 * 1.098


DEXTRAN = "dextran-sulfate-sodium-enteric-coated-tablets"
ATP = "atp-disodium-enteric-coated-granules"
VITAMINS = "thiamine-pyridoxine-cyanocobalamin-capsules"
ASPARTATES = "potassium-magnesium-l-aspartate-tablets"
OZAGREL = "ozagrel-hydrochloride-tablets"
PLAUNOTOL = "plaunotol-fine-granules"

# fmt: off
PRINTED = [
    Printed(DEXTRAN, dextran, 17, {150: at(120, high=5), 300: at(120, high=5)}, medium="pH1.2"),
    Printed(DEXTRAN, dextran, 17, {150: at(120, 80), 300: at(120, 75)}, medium="pH6.8"),
    Printed("epinastine-hydrochloride-tablets", lambda w, a, v, c: w * a * v / c * 45,
            22, {10: at(30, 85), 20: at(30, 85)}),
    Printed("pentoxyverine-citrate-fine-granules", lambda w, t, a, c: w / t * a / c * 90,
            17, {100: at(15, 85)}),
    Printed("aspirin-dialminate-330-mg-tablets", lambda w, a, c: w * a / c * 900,
            37, {330: at(15, 85)}),
    Printed("aspirin-dialminate-81-mg-tablets", lambda w, a, c: w * a / c * 270 * 1.304,
            23, {81: at(30, 85)}),
    Printed(ATP, atp, 22, {100: at(60, high=5)}, medium="pH1.2", converts=True),
    Printed(ATP, atp, 22, {100: at(30, 85)}, medium="pH6.8", converts=True),
    Printed("indometacin-extended-release-capsules", lambda w, a, v, c: w * a * v / c * 90,
            28, {25: at(5 * 60, 15, 45) + at(24 * 60, 35, 65),
                 37.5: at(8 * 60, 15, 45) + at(24 * 60, 30, 60)}, share=1 / 90),
    Printed("clonazepam-fine-granules", lambda w, t, a, c: w / t * a / c * 9,
            22, {1: at(90, 80), 5: at(90, 80)}),
    Printed("clonazepam-tablets", lambda w, a, v, c: w * a * v / c * (9 / 4),
            22, {0.5: at(30, 80), 1: at(30, 80), 2: at(30, 75)}),
    Printed("benzbromarone-fine-granules", lambda w, t, a, c: w / t * a / c * 36,
            28, {100: at(60, 75)}),
    Printed("difenidol-hydrochloride-granules", lambda w, t, a, c: w / t * a / c * 90,
            28, {100: at(15, 85)}),
    Printed("difenidol-hydrochloride-tablets", lambda w, a, v, c: w * a * v / c * 90,
            28, {25: at(30, 85)}),
    Printed("flunitrazepam-tablets", lambda w, a, v, c: w * a * v / c * (9 / 2),
            22, {1: at(45, 80), 2: at(45, 80)}),
    Printed("flutamide-tablets", lambda w, a, v, c: w * a * v / c * 135,
            19, {125: at(180, 75)}),
    Printed(OZAGREL, lambda w, a, v, c: w * a * v / c * 45 / 2 * 1.068,
            22, {100: at(15, 15, 45) + at(45, 45, 75) + at(120, 75),
                 200: at(15, 10, 40) + at(45, 40, 70) + at(120, 85)}, converts=True, share=1 / 45),
    Printed("sarpogrelate-hydrochloride-tablets", lambda w, a, v, c: w * a * v / c * 180,
            25, {50: at(15, 80), 100: at(30, 80)}, converts=True),
    Printed("l-cysteine-powder", lambda w, t, a, c: w / t * a / c * 360,
            22, {320: at(15, 85)}),
    Printed("l-cysteine-tablets", lambda w, a, v, c: w * a * v / c * 180,
            22, {40: at(15, 85), 80: at(15, 75)}),
    Printed(VITAMINS, lambda w, a, c: w * a / c * 45,
            22, {10: at(30, 85)}, analyte="thiamine-disulfide", converts=True),
    Printed(VITAMINS, lambda w, a, c: w * a / c * 90,
            27.5, {25: at(30, 85)}, analyte="pyridoxine-hydrochloride"),
    Printed(VITAMINS, lambda w, a, c: w * a / c * (9 / 10),
            27.5, {0.25: at(30, 75)}, analyte="cyanocobalamin", converts=True),
    Printed("propantheline-chlorophyllin-silicate-tablets", lambda w, a, c: w * a / c * (45 / 2),
            17, {3.75: at(90, 70)}),
    Printed("itopride-hydrochloride-tablets", lambda w, a, v, c: w * a * v / c * 54,
            22, {50: at(30, 75)}),
    Printed(ASPARTATES, lambda w, a, c: w * a / c * 180 * 2.296,
            19, {75: at(60, 80)}, analyte="potassium-l-aspartate"),
    Printed(ASPARTATES, lambda w, a, c: w * a / c * 180 * 2.397,
            18, {75: at(60, 80)}, analyte="magnesium-l-aspartate"),
    Printed("bromperidol-fine-granules", lambda w, t, a, c: w / t * a / c * 18,
            17, {10: at(45, 70)}),
    Printed("bromperidol-tablets", lambda w, a, v, c: w * a * v / c * (9 / 2),
            22, {1: at(45, 70), 3: at(45, 70), 6: at(45, 70)}),
    Printed("clenbuterol-hydrochloride-granules", lambda w, t, a, c: w / t * a / c * 90,
            22, {20: at(15, 85)}),
    Printed("clenbuterol-hydrochloride-tablets", lambda w, a, v, c: w * a * v / c * 45,
            22, {10: at(15, 85)}),
    Printed("ibuprofen-granules", lambda w, t, a, c: w / t * a / c * 720,
            28, {200: at(15, 85)}),
    Printed("ibuprofen-tablets", lambda w, a, v, c: w * a * v / c * 360,
            28, {100: at(45, 70), 200: at(45, 70)}),
    Printed(PLAUNOTOL, lambda w, t, a, c: w / t * a / c * 288,
            30, {80: at(45, 70)}),
]
# fmt: on
