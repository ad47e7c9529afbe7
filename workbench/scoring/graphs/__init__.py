"""Smatch, and where the triples of two graphs differ."""
