"""What the dependency parsers share: their training trees, relations and tags."""
