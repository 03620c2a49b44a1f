"""The improvement stages, which may revisit any decision."""
