"""The one planner, which fits all lights into their chips' budgets."""
