"""Grammars that people write themselves. See docs/written-grammars.md."""
