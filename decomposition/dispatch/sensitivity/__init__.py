"""How a finished dispatch answers a small change in its limits or its demand."""
