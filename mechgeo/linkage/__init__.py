"""The one model of a mechanism: its file, its pairs, its structure and its states."""
