"""The scenario, and what is derived from it. No widgets."""
