"""The tree and dependency types; cleaning, heads and patterns."""
