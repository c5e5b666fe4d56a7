"""A long horizon, a window at a time, with a bound on the whole."""
