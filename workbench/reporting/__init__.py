"""Results as terminal, text, LaTeX and HTML views. Nothing here decides or deletes anything."""
