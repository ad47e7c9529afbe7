"""Putting empty elements into a parse, and finding antecedents (Gabbard and others 2006)."""
