"""Paths, the catalog, fetching, train, dev and test parts, statistics and checks."""
