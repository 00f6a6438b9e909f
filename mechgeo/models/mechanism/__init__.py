"""The model that a mechanism file describes."""
