"""The MIP for the whole problem, routes included, that the stage `exact` solves."""
