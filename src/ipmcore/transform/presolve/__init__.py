"""Reductions that shrink a model before the interior-point method, each with its undo."""
