"""Patterns in the language of TGrep2 (Rohde 2005), with Tregex's additions (Levy and Andrew 2006).

NLTK's own matcher cannot name a node, and gives words no place in the tree. The tests compare
this one with it wherever it works, and with a brute-force matcher elsewhere.
"""
