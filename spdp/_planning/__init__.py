"""From a front to one plan that drivers can follow."""
