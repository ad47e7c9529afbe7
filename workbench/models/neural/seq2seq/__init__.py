"""Parsers that write the linearized tree, a symbol at a time."""
