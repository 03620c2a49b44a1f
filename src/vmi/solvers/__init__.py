"""Adapters to solver libraries. The quirks of each stay in its own module."""
