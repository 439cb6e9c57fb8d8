"""Travel along the streets, from OSRM."""
