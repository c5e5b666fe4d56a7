"""Economic dispatch for a fixed commitment (eqs. 13-21)."""
