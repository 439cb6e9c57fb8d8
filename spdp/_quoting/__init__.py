"""Questions about one plan that take a solver: the price of one more order, and a cheaper plan."""
