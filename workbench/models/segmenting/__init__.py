"""Learning from a treebank where the words and sentences of raw text are."""
