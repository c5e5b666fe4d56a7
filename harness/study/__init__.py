"""Studies: cases × methods × options × variations, each run in a process of its own."""
