class Regularisation:
    minimum: float
    softening: float
