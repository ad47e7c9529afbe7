"""Learning a discontinuous treebank without its gaps."""
