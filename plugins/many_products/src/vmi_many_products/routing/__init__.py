"""The insertion heuristic with time windows (section 2.3.1)."""
