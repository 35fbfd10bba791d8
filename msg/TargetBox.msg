# Starts a track. The stamp names the frame that the box was drawn on; zero means the newest.
std_msgs/Header header
# A known id starts over, a new one adds a target, and an empty one means the default id.
string id
Box box
