"""The projective graph parser. All but its search is in graphs/."""
