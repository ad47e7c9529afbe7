"""A PCFG estimated by relative frequency. See docs/models.md."""
