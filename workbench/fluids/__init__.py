"""Forms with their coefficients, and the fluids that they make up."""
