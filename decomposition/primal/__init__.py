"""From a relaxed solution to a schedule: repair, local moves and a small MILP."""
