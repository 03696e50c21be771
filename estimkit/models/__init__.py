"""Floor 2: designs, models, linear functions, estimability and hypotheses. It knows nothing of responses."""
