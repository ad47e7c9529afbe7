"""Lexicon, grammars and the model file."""
