"""The command line, one command a file. A command imports the library only when it runs."""
