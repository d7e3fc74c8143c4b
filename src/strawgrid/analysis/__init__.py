"""The box model, risk, health and uncertainty."""
