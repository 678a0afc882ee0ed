"""Only what a pickled solver of an earlier release needs in order to load."""
