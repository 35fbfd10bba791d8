"""What every controller shares: target selection, latency, cautions and the target's direction."""
