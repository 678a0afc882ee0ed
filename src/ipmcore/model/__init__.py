"""What a solve is given and what it gives back."""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
