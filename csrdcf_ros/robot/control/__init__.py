"""What every controller shares: target selection, latency and cautions."""
