"""A FID in, areas out. Nothing here knows the pharmacopoeia."""
