"""Which table each sheet holds, where a sheet holds several or a table has several sheets."""
