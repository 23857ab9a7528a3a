"""Reference-standard testing to the Japanese Pharmacopoeia."""

__version__ = "1.0.0"
