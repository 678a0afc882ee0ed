"""The first-order method for LPs and QPs, which needs no factorisation."""
