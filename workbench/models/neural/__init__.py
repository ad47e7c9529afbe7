"""Parsers that are a network, and what they share with those that can have one."""
