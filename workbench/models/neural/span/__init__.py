"""The span parser: a network scores every labelled span, and CKY finds the best tree."""
