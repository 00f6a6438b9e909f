"""Turn the links and joints that a script records into a `Linkage`, with a `State` for each row."""
