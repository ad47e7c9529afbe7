"""Parseval, EVALB mode and significance."""
