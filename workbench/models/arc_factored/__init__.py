"""Dependency parsers that score each arc by itself, and then find the best tree."""
