"""What follows from a model's parameters: R0, equilibria, stability, the seasons and control."""
