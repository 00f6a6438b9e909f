"""What is worked out from the positions of a mechanism: its rates, extremes, regions and paths."""
