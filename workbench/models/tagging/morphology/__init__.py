"""Finding each word's tag, morphological features and lemma."""
