"""Settings, the steps in their order, and the results folder."""
