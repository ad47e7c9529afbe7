"""Finding the places in a treebank that are likeliest to be wrong.

Each decision of an annotator is asked again as a question: given the rest of this tree, which tag
has this word, which bracket have these sisters, where is this phrase attached? That is far easier
than parsing, so an answer that a model finds very unlikely is more often a slip than a hard case.
"""
