"""MIP blocks for the rules of the model, written once for every stage and pack."""
