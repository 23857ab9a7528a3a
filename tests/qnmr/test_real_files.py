import numpy as np
import pytest

import qspec
from benchmarks import real_nmr
from tests.qnmr.runs import MONOGRAPHS, OPTIONS, check, departures

BUTYLPARABEN = {"mass": 91.1133, "is_mass": 18.2033, "is_purity": 99.9}


@pytest.mark.parametrize("broadening", [0.0, 0.2])
def test_integrals_agree_with_jeol(data, broadening):
    assert np.abs(real_nmr.against_jeol(data, broadening)).max() < 0.4


def test_integrals_agree_with_the_sibutramine_laboratory(data):
    assert np.abs(real_nmr.against_laboratory(data)).max() < 0.3


def test_butylparaben(data):
    result = qspec.assay(
        MONOGRAPHS / "butylparaben.toml", data / real_nmr.BUTYLPARABEN, **BUTYLPARABEN
    )
    assert departures(result) == {"spectral-window": "fail", "repeatability": "unknown"}
    assert np.ptp([each.purity for each in result.signals]) < 0.2
    assert result.repeats[0].standard_ppm == pytest.approx(0.226, abs=0.001)
    assert not result.compendial and not result.simulated


def test_sibutramine(data):
    weighed = real_nmr.SIBUTRAMINE_WEIGHED
    result = qspec.assay(MONOGRAPHS / "sibutramine.toml", data / real_nmr.SIBUTRAMINE, **weighed)
    failed = dict.fromkeys(["spectral-window", "decoupling", "delay", "dummy-scans"], "fail")
    assert departures(result) == failed | {"repeatability": "unknown"}
    assert np.ptp([each.purity for each in result.signals]) < 0.7

    # The laboratory's narrow ranges lose the tails; with them put back, the ranges hardly matter.
    ranges = {"ranges": [real_nmr.MALEIC_ACID, *real_nmr.LABORATORY]}
    narrow = qspec.assay(
        MONOGRAPHS / "sibutramine.toml", data / real_nmr.SIBUTRAMINE, **weighed, overrides=ranges
    )
    assert narrow.plain_sum_purity == pytest.approx(98.61, abs=0.23)
    assert narrow.purity == pytest.approx(result.purity, abs=0.2)


def test_gaba_and_resveratrol_agree_per_hydrogen(data):
    assert np.ptp(real_nmr.per_hydrogen(data, "nmr/bruker/gaba")) < 0.6
    assert np.abs(real_nmr.per_hydrogen(data, "nmr/jeol/resveratrol.jdf") - 100).max() < 1


def test_the_wrong_compound_fails(data):
    result = qspec.assay("ferulic-acid", data / real_nmr.BUTYLPARABEN, **BUTYLPARABEN)
    assert check(result, "signals").status == "fail"


@pytest.mark.parametrize(("name", "cause"), [("carbon-13", "13C"), ("pair-processed", "processed")])
def test_files_that_are_refused(cli, data, name, cause):
    run = cli("assay", "ferulic-acid", data / "nmr" / "jeol" / f"{name}.jdf", *OPTIONS)
    assert run.code == 2 and cause in run.err


def test_shifts_on_the_files_own_axis_serve_an_in_house_method(data, tmp_path):
    text = (MONOGRAPHS / "sibutramine.toml").read_text(encoding="utf-8")
    path = tmp_path / "own.toml"
    path.write_text(text.replace("shift = 6.42", "shift = 6.25"), encoding="utf-8")
    result = qspec.assay(path, data / real_nmr.SIBUTRAMINE, **real_nmr.SIBUTRAMINE_WEIGHED)
    assert "signals" not in departures(result)
    assert "internal standard at 6.419 ppm" in result.notes[0]
