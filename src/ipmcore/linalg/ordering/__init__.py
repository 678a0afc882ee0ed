"""Fill-reducing orderings, and the predicted cost of the factor that each gives."""
