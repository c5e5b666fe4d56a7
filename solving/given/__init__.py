"""Schedules from elsewhere: to check and cost, to repair, or to start a run from."""
