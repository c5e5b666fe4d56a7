"""Solve a case: the methods as lists of stages, rolling windows, and schedules that are given."""
