"""The constraints that couple the units, one kind a file, all in one shape."""
