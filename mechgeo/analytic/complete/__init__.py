"""Find every real assembly of any Assur group, by homotopy continuation."""
