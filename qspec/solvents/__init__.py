"""Residual solvents (JP 2.46): the tables, the limits and the decisions of the procedures."""
