"""Simulated annealing, on a dispatch by merit order that takes a microsecond to revise."""
