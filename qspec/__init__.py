"""Automatic qNMR assay, identification, certification and dissolution to the JP.

The names in `__all__` are the public API. Every submodule is internal. Each name is imported on
first use, which keeps the command line quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from qspec.certificate.certify import certify as certify
    from qspec.certificate.template import new_lot as new_lot
    from qspec.certificate.trust import certified_content as certified_content
    from qspec.certificate.verify import verify as verify
    from qspec.checks import Check as Check
    from qspec.chromatography import formulas as formulas
    from qspec.chromatography.assay import external_standard as external_standard
    from qspec.chromatography.chromatogram import chromatogram as chromatogram
    from qspec.chromatography.purity import peak_purity as peak_purity
    from qspec.chromatography.related import related_substances as related_substances
    from qspec.chromatography.system import system_suitability as system_suitability
    from qspec.dissolution.blank import blank_table as blank_table
    from qspec.dissolution.dissolve import dissolve as dissolve
    from qspec.errors import InputError as InputError
    from qspec.errors import QspecError as QspecError
    from qspec.identity.compare import compare as compare
    from qspec.identity.identify import identify as identify
    from qspec.nmr.info import info as info
    from qspec.nmr.integrate import integrate as integrate
    from qspec.notebook.examples import copy_examples as copy_examples
    from qspec.notebook.review import review as review
    from qspec.qnmr.assay import assay as assay
    from qspec.solvents.assessment import residual_solvents as residual_solvents
    from qspec.solvents.limits import solvent_limits as solvent_limits

_MODULES = {
    "Check": "checks",
    "InputError": "errors",
    "QspecError": "errors",
    "assay": "qnmr.assay",
    "blank_table": "dissolution.blank",
    "certified_content": "certificate.trust",
    "certify": "certificate.certify",
    "chromatogram": "chromatography.chromatogram",
    "compare": "identity.compare",
    "copy_examples": "notebook.examples",
    "dissolve": "dissolution.dissolve",
    "external_standard": "chromatography.assay",
    "formulas": "chromatography.formulas",
    "identify": "identity.identify",
    "info": "nmr.info",
    "integrate": "nmr.integrate",
    "new_lot": "certificate.template",
    "peak_purity": "chromatography.purity",
    "related_substances": "chromatography.related",
    "residual_solvents": "solvents.assessment",
    "review": "notebook.review",
    "solvent_limits": "solvents.limits",
    "system_suitability": "chromatography.system",
    "verify": "certificate.verify",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'qspec' has no attribute {name!r}")
    module = importlib.import_module(f"qspec.{_MODULES[name]}")
    return module if name == "formulas" else getattr(module, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
