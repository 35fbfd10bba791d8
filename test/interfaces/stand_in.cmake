# Builds a package of messages that has no wheel. The same names and fields make the same type on
# the wire. For tests only: a robot has the real package.
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/../../cmake/mend_wheels.cmake)
mend_wheels(builtin_interfaces geometry_msgs std_msgs)
file(GLOB messages RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES geometry_msgs std_msgs)
ament_package()
