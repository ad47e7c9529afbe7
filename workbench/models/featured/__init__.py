"""What the models with feature templates share, beyond the engine in learning/."""
