"""Writing networks, routes and search spaces. Every file is written whole or not at all."""
