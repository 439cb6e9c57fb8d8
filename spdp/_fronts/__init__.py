"""Plans, fronts, goals and indicators."""
