"""SAM 2.1 (Ravi et al., 2024) as four ONNX graphs, built from its published weights."""
