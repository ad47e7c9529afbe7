"""The tree type; reading, cleaning and writing trees; heads."""
