"""The report: one HTML file in which the mechanism moves, and which works offline."""
