"""How events move the variance of a return: the one mechanism that every model with news uses."""
