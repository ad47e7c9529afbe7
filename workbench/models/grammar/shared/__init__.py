"""What every kind of model that is read off a treebank shares: counts, lexicon and search."""
