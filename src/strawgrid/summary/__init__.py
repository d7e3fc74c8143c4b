"""What a finished run has to show. The figures and the GIS layers both start from here."""
