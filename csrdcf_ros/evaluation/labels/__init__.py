"""The truth of one target, from the files that labelling tools and data sets write."""
