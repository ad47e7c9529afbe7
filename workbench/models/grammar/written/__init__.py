"""Plain context-free rules: those that people write, and any model's that has some."""
