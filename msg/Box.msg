# An upright box in pixels. The origin is the top left corner of the image.
float64 x
float64 y
float64 width
float64 height
