"""Reranking the lists of any parser by maximum entropy (Charniak and Johnson 2005)."""
