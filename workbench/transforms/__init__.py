"""Annotations, binarization, and their inverses."""
