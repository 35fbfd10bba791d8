"""The paper's filter: it locates a target near a pose, scores a sample and learns from one."""
