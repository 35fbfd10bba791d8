"""What the tracker node decides: from arriving frames to reports of its targets."""
