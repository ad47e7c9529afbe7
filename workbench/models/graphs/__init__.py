"""Dependency parsers that score every possible arc, and then search for the best tree."""
