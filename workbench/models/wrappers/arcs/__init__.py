"""Any parser of phrases as a parser of dependencies."""
