"""Primal heuristics. Each only proposes commitments; the local search makes schedules of them."""
