"""Trivial models, to measure others against."""
