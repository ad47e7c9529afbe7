"""What the models with neural networks share. All but options.py need PyTorch."""
