"""Compiling the kernels that a job will need side by side, before they are called."""
