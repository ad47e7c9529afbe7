"""What the wrappers share that put back into a parse what cleaning took from the treebank."""
