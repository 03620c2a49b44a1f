"""The compiled search over visits, quantities and routes, behind small typed wrappers."""
