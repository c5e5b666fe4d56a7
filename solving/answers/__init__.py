"""The questions that follow a solve: prices and money, emissions, and why."""
