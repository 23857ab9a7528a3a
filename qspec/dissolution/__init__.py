"""The dissolution test (JP 6.10), with its monographs as data."""
