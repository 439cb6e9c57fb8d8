"""Routes and insertion under every rule. The paper's problem has quicker loops of its own."""
