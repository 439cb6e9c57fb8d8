"""The arc model: its graph, its formulation in Pyomo, solving it, and its export."""
