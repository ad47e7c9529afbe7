"""Text in and out: brackets, dialects, encodings, CoNLL and sentences."""
