"""Between messages and plain values."""
