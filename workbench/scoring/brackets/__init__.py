"""Parseval, in the standard form and in EVALB's."""
