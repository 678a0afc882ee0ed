"""The built-in LDL' factorisations, sparse and dense."""
