"""Setting results beside observations, other inventories and the papers."""
