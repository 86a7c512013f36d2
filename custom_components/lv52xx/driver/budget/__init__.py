"""The planner, which keeps all lights within their chips' current budgets."""
