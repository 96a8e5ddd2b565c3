"""What the formats with named columns share: CSV, GMNS, and the attributes of GIS lines and GraphML edges."""
