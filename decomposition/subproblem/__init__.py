"""Each unit scheduled alone against prices (eq. 12)."""
