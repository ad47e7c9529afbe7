"""Learned splits, after Petrov, Barrett, Thibaux and Klein (2006). See docs/latent.md."""
