"""Unpruned sums in double precision: prefix probabilities, and expected counts of rules."""
