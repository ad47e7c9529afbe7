"""Giving the phrases of a parse their function tags (Blaheta and Charniak 2000)."""
