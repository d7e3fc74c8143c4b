"""What every step uses: names, units, species, seasons, and the one way to run jobs."""
