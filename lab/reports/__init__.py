"""What each laboratory method found: its summary, its drawn construction and its material."""
