"""What the formats that hold line features share."""
