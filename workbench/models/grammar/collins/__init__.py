"""Collins's (2003) head-driven model, with details from Bikel (2004). See docs/collins.md."""
