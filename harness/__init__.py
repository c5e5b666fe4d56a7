"""Comparing and showing: entries from outside, comparisons, studies, plots and reports."""
