"""The drawing sheet: views of the position plan, with its dimensions, tables and notes."""
