"""The files of the benchmark libraries pglib-uc and OR-Library."""
