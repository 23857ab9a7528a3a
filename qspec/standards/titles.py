"""What each table of a monograph is called in reports, and the general test that it follows."""

_TITLES = {
    "description": ("Description", ""),
    "uv": ("Identification by UV", "JP 2.24"),
    "ir": ("Identification by IR", "JP 2.25"),
    "nmr": ("Identification by 1H NMR", "JP 2.21"),
    "optical_rotation": ("Optical rotation", "JP 2.49"),
    "melting_point": ("Melting point", "JP 2.60"),
    "peak_purity": ("Peak purity", "JP 9.41"),
    "related_substances": ("Related substances", "JP 2.01"),
    "tlc": ("Thin-layer chromatography", "JP 2.03"),
    "loss_on_drying": ("Loss on drying", "JP 2.41"),
    "water": ("Water", "JP 2.48"),
    "titration": ("Assay by titration", "JP 2.50"),
    "qnmr": ("Assay by qNMR", ""),
}


def title_of(table: str) -> str:
    """The title of a table or, failing that, the last part of its name in words."""
    if table in _TITLES:
        return _TITLES[table][0]
    return table.rpartition(".")[2].replace("_", " ").capitalize()


def clause_of(table: str) -> str:
    return _TITLES.get(table, ("", ""))[1]
