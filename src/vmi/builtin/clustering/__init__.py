"""The clustering stages, which decide which customers belong together."""
