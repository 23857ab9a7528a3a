"""Evidence for the tests, all of it made up."""

from qspec.solvents.assessment import residual_solvents

SUITABLE = {"signal_to_noise": 12, "lowest_signal_to_noise": 6, "resolution": 1.8, "rsd": 4.2}


def screening(peaks, **changes):
    responses = {name: {"test": t, "standard": s} for name, (t, s) in peaks.items()}
    return {**SUITABLE, "peaks": responses, **changes}


def addition(name="toluene", *, water_soluble=True, mass=0.25, resolution=1.8, **changes):
    peak = {"standard_ug_per_ml": 44.5, "test": 1000, "spiked": 3000, "rsd": 3, **changes}
    return {
        "water_soluble": water_soluble,
        "sample_mass_g": mass,
        "resolution": resolution,
        "peaks": {name: peak},
    }


def judged(**evidence):
    return residual_solvents(evidence)


def check(result, id):
    (found,) = (check for check in result.checks if check.id == id)
    return found
