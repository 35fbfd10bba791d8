"""The `csrdcf` command."""
