"""The allocation stages, which decide who gets what and when, and what is made."""
