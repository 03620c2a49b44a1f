"""The planning model: problems and plans as frozen, self-checking classes."""
