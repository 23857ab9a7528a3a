"""What a monograph is, and the catalogue of them."""
