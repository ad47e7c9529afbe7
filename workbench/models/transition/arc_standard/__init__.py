"""The arc-standard dependency parser (Nivre 2004), with swaps for crossing arcs (Nivre 2009)."""
