"""Identification: a spectrum against a monograph, or against a reference spectrum."""
