"""File formats. Each module `recognises` its files and `read`s them into tables for the builder."""
