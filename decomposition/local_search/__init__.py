"""Local search: repair a commitment and improve it, by moves that the dispatch judges."""
