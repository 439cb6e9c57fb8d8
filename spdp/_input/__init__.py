"""What every reader needs: opening a file, units, and the wording of mistakes."""
