"""The immutable network, the builder that makes it, and what is derived from it."""
