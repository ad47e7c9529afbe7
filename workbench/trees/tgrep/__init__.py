"""tgrep patterns (Rohde's TGrep2), in the syntax that NLTK takes.

NLTK's own matcher cannot name a node, and gives words no place in the tree. The tests compare
this one with it wherever it works.
"""
