"""Opening, downloading, generating and exporting networks."""
