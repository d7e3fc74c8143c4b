"""Sites, weather and measured air, for the daily box model."""
