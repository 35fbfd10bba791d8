<?xml version="1.0"?>
<package format="3">
  <name>tf2_msgs</name>
  <version>0.25.0</version>
  <description>A stand-in for the tests, with the messages that csrdcf_ros uses.</description>
  <maintainer email="maintainers@csrdcf-ros.example">csrdcf_ros maintainers</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
