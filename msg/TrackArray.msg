# The header and size of the image.
std_msgs/Header header
uint32 image_width
uint32 image_height
# In the order in which they were started, so the newest is last.
Track[] tracks
