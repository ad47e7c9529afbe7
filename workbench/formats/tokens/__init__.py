"""From raw text to tokens, cut and spelled as a treebank has them."""
