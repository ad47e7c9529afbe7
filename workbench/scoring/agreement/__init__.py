"""Comparing two annotators' versions of the same text, with neither as gold."""
