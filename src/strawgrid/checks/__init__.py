"""Reading results back as their models would. Nothing here is shared with the writers."""
