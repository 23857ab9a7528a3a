"""A lot's tests in, one verifiable record out."""
