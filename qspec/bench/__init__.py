"""Tests that are read at the bench: titration, losses, physical constants, observations."""
