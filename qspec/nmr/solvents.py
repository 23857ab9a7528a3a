"""Deuterated solvents: their names as vendors spell them, and where their own lines lie."""

import re
from dataclasses import dataclass

from qspec.readers.text import tidy


@dataclass(frozen=True)
class Solvent:
    """Shifts are in ppm from tetramethylsilane near 25 °C; water moves with the sample."""

    name: str
    residual_ppm: float  # the line that is commonly used for referencing
    water_ppm: float | None


# Spellings are given without the "-d6" ending, which `find_solvent` drops.
_SPELLINGS = {
    Solvent("acetone-d6", 2.05, 2.84): "acetone aceton cd3cocd3 cd32co c3d6o アセトン",
    Solvent("methanol-d4", 3.31, 4.87): "methanol meod meoh cd3od cd4o methylalcohol メタノール",
    Solvent("DMSO-d6", 2.50, 3.33): (
        "dmso dimethylsulfoxide dimethylsulphoxide cd3socd3 cd32so c2d6os ジメチルスルホキシド"
    ),
    Solvent("chloroform-d", 7.26, 1.56): "chloroform cdcl3 クロロホルム",
    Solvent("D2O", 4.79, 4.79): "d2o deuteriumoxide deuteriumoxid heavywater water 重水",
    Solvent("acetonitrile-d3", 1.94, 2.13): "acetonitrile cd3cn mecn acn アセトニトリル",
    Solvent("benzene-d6", 7.16, 0.40): "benzene c6d6 ベンゼン",
    Solvent("dichloromethane-d2", 5.32, 1.52): (
        "dichloromethane methylenechloride methylenechlori cd2cl2 dcm ジクロロメタン"
    ),
    Solvent("pyridine-d5", 8.74, 4.96): "pyridine pyr c5d5n ピリジン",
    Solvent("THF-d8", 3.58, 2.46): "tetrahydrofuran thf c4d8o テトラヒドロフラン",
    Solvent("toluene-d8", 2.08, 0.43): "toluene tol c7d8 c6d5cd3 トルエン",
    Solvent("DMF-d7", 8.03, 3.5): "dimethylformamide nndimethylformamide dmf",
    Solvent("acetic acid-d4", 2.04, None): "aceticacid acetic cd3cood cd3co2d 酢酸",
    Solvent("trifluoroacetic acid-d", 11.50, None): "trifluoroaceticacid tfa cf3cood cf3co2d",
    Solvent("ethanol-d6", 3.56, 5.3): "ethanol etod c2d5od cd3cd2od エタノール",
}
_BY_SPELLING = {word: solvent for solvent, words in _SPELLINGS.items() for word in words.split()}


def find_solvent(name: str | None) -> Solvent | None:
    """The solvent that `name` means; None for a mixture or a name that is not known.

    JEOL's software calls methanol-d4 "METHANOL-D3", so the count of deuterium is not compared.
    """
    text = re.sub(r"\s\d+(\.\d+)?\s?(vol|atom)?\s?%(\s?d)?$", "", tidy(name or "").casefold())
    word = re.sub(r"[\s_,()<>-]", "", text)
    bare = re.sub(r"^(deuterated|deutero|d\d|重水素化|重)|d\d?$", "", word)
    return _BY_SPELLING.get(word) or _BY_SPELLING.get(bare)
