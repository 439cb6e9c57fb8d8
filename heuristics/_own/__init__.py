"""Running a heuristic of the user's own."""
