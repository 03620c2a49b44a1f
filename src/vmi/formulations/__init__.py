"""MIPs for the whole problem, which differ in how they treat routes, and their shared blocks."""
