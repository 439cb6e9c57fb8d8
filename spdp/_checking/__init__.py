"""The checker: it drives routes from the instance, and shares no arithmetic with the solvers."""
