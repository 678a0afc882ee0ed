"""Solvers that the first release pickled name this class."""


class Memory:
    """It was pickled without content, and a solver drops it on loading."""
