"""The qNMR assay of JP 9.41: content, test conditions, suitability and uncertainty."""
