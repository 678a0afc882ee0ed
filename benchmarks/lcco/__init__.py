"""Textbook applications of LCCO, solved by ipmpy, Ipopt and Clarabel."""
