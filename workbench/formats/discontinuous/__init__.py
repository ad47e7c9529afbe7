"""The formats of treebanks whose phrases may have gaps."""
