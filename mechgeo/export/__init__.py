"""Show a result: as tables, drawing sheets, solid models, diagrams and a report."""
