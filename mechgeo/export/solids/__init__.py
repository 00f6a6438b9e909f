"""Solid models: a part for each link, with the pins, bores, balls and sleeves of its pairs."""
