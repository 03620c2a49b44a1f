def has_own_plan(result):
    """Whether the method itself found a feasible plan, and not the diagnosis that follows it."""
    return result.feasible and all(stage.kind != "diagnosis" for stage in result.run.stages)
