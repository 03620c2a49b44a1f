"""One period's deliveries as a vehicle routing problem, solved by PyVRP."""
