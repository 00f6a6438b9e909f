"""Follow the branches of a linkage, and compute its outputs along them."""
