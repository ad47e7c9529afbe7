"""Ablations: train, parse, score and compare."""
