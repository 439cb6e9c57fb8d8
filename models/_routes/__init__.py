"""The route model: listing, pricing and packing."""
