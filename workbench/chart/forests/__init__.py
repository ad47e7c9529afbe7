"""What survives pruning: building it, rescoring it, and finding its best trees."""
