"""Why EM climbs: the bound that each E step makes touch and each M step maximizes."""
