"""Real UV and IR files."""
