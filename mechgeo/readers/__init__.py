"""The readers of what users write: text in any encoding, TOML, tables and arithmetic."""
