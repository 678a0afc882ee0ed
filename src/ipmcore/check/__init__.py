"""The only code that may say that a claim about a model holds."""
