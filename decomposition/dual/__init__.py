"""The rules that move the multipliers."""
