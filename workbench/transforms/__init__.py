"""Variants, annotations, binarization, and their inverses."""
