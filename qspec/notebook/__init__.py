"""Reviewing a qNMR run in Jupyter, and what the notebooks need."""
