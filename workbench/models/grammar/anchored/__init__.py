"""CKY over anchored rules, scored by features (Hall, Durrett and Klein 2014)."""
