"""Summary tables, formatted from what is handed to them."""
