"""The optional slow loop: SAM 2.1 looks at a crop, and says where the target is."""
