"""Values that every layer uses: boxes, frames, levels, results and settings."""
