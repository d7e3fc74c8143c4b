"""Files in, checked values out, so that the core can trust them. No country is known here."""
