"""What the text formats share: decoding, headers, and lines of numbers."""
