"""Inside and outside probabilities over a whole chart."""
