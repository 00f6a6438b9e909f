"""Record arithmetic once, differentiate it exactly, and replay it on many positions.

A formula is plain Python on floats. Given `Term`s in their place, it is recorded on a tape
instead. Its zeros and ones are folded away, so a planar mechanism costs no more for being written
with spatial frames. One small compiled loop replays any recording, which is why a new mechanism
needs no compiling.
"""
