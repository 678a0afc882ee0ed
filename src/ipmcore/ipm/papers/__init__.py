"""The kernel functions and the three methods of the source papers."""
