"""The objects that programs hold: networks, routers, and the routes they give."""
