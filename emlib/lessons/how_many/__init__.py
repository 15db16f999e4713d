"""How many clusters? The likelihood, new rows, BIC, and components that fade."""
