"""The best derivation, by exact CKY search."""
