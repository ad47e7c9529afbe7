"""Changing a treebank's files by rules, and no byte of them that a rule does not change."""
