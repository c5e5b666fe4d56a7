"""What both sides of the comparison share: cases, results, the checker, the Pyomo blocks."""
