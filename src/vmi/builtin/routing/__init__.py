"""The routing stages, which put an allocation's deliveries on trips."""
