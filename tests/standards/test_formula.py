import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qspec.standards.formula import molar_mass, molar_mass_uncertainty

formulas = st.lists(
    st.tuples(st.sampled_from(["C", "H", "N", "O", "Cl", "Na"]), st.integers(1, 30)),
    min_size=1,
    max_size=4,
).map(lambda atoms: "".join(f"{symbol}{count}" for symbol, count in atoms))


def test_the_internal_standard_matches_bipm():
    assert molar_mass("C12H18D4Si2") == pytest.approx(226.5024, abs=1e-4)
    assert molar_mass_uncertainty("C2H6O2S") == pytest.approx(0.005, abs=0.001)


@pytest.mark.parametrize(
    "formula",
    ["CaSO4.0.5H2O", "CaSO4·1/2H2O", "CaSO4・½H2O", "ＣａＳＯ４ ⋅ 0.5H₂O", "Ca(SO4)*0.5H2O"],
)
def test_a_hydrate_may_be_written_in_any_usual_way(formula):
    assert molar_mass(formula) == pytest.approx(145.14, abs=0.01)


@given(formulas, formulas, st.integers(1, 12), st.sampled_from(".·"))
def test_the_parts_of_a_salt_add_up(first, second, count, dot):
    expected = molar_mass(first) + count * molar_mass(second)
    assert molar_mass(f"{first}{dot}{count}{second}") == pytest.approx(expected)


@pytest.mark.parametrize(
    "formula", ["", "aspirin", "C10H10Xx", "C10.", "C0", "0H2O", "C(H", "(" * 40 + "C", "C." * 999]
)
def test_what_is_no_formula_is_refused(formula):
    with pytest.raises(ValueError, match="formula"):
        molar_mass(formula)


@given(st.text("CHOl012()./·", max_size=20))
def test_any_text_gives_a_mass_or_a_clear_error(text):
    with contextlib.suppress(ValueError):
        assert molar_mass(text) > 0
