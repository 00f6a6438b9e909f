"""Design tools: dimensional synthesis, tracking control and tolerance analysis."""
