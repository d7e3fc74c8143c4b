"""From region totals to cells and dates. Everything here is mass, never flux."""
