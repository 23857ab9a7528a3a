"""A path in; a FID, spectrum, trace or table out. Nothing here knows the pharmacopoeia."""
