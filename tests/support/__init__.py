"""What the tests share: generated cases, brute force, and the paths of sample files."""
