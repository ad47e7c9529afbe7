"""Giving the words of a parse their lemmas and morphological features."""
