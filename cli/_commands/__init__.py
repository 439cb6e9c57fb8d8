"""The command NAME is the function NAME in the module _NAME."""
