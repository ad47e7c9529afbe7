"""Parsers that have a grammar of rules and fill a chart."""
