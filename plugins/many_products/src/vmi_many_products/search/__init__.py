"""The local searches of chapter 3, which take delivery days away from each customer."""
