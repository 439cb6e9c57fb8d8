"""What both models share: the plans and bounds so far, and what a vehicle can reach."""
