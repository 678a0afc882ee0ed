"""The interior-point methods, one to a file."""
