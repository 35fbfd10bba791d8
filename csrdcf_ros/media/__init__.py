"""Videos, image folders, bags, image encodings, text files and drawing. Imports no ROS."""
