"""A transition system that builds meaning graphs."""
