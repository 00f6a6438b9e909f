"""Find every real assembly of any Assur group, by homotopy continuation.

A solution of a group's loop equations is called a "zero" here. docs/assemblies.md has the method.
"""
