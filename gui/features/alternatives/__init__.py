"""Alternative routes."""
