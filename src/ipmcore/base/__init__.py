"""Types, memory, vectors, matrices, the budget of a solve, its threads, and BLAS."""
