"""The CSR-DCF algorithm: arrays in, arrays out."""
