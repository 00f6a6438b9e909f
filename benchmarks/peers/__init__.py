"""The same work in other programs. Each function sets it up, and returns the call to time."""
