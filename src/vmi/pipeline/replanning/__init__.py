"""Planning again from an earlier plan: aligning it, holding its pins, and counting changes."""
