# colcon builds this file directly; setup.py drives it for pip, with CSRDCF_PIP on.
cmake_minimum_required(VERSION 3.20)
project(csrdcf_ros C CXX)

option(CSRDCF_PIP "Install only what is compiled or generated" OFF)
option(CSRDCF_MESSAGES "Build the ROS interfaces" ON)
option(CSRDCF_KERNELS "Build the compiled kernels" ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

if(CSRDCF_MESSAGES)
  find_package(ament_cmake REQUIRED)  # first, since it chooses the Python that ROS was built for
endif()
find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
set(PACKAGE_DIR csrdcf_ros)

if(CSRDCF_MESSAGES)
  find_package(rosidl_default_generators REQUIRED)
  set(dependencies action_msgs builtin_interfaces geometry_msgs std_msgs)
  foreach(dependency ${dependencies})
    find_package(${dependency} REQUIRED)
  endforeach()
  find_package(service_msgs QUIET)  # rosidl needs it for services, since Iron
  include(cmake/mend_wheels.cmake)
  mend_wheels(${dependencies} service_msgs unique_identifier_msgs)

  rosidl_generate_interfaces(${PROJECT_NAME}
    msg/Box.msg msg/TargetBox.msg msg/Track.msg msg/TrackArray.msg srv/Start.srv srv/Stop.srv
    msg/VerifiedAges.msg msg/VerifierAnswer.msg msg/VerifierQuestion.msg srv/StartPoint.srv
    srv/Confirm.srv srv/Search.srv msg/Estimate.msg msg/EstimateArray.msg action/TrackTarget.action
    DEPENDENCIES ${dependencies})
  ament_get_python_install_dir(python_dir)
  set(PACKAGE_DIR ${python_dir}/csrdcf_ros)
  install(FILES config/fastdds.xml DESTINATION ${PACKAGE_DIR})
endif()

if(CSRDCF_KERNELS)
  execute_process(
    COMMAND ${Python3_EXECUTABLE} -c "import pybind11; print(pybind11.get_include(), end='')"
    OUTPUT_VARIABLE pip_headers ERROR_QUIET)
  find_path(PYBIND11_HEADERS pybind11/pybind11.h HINTS ${pip_headers})
  if(PYBIND11_HEADERS)
    add_subdirectory(src)
  else()
    message(WARNING "pybind11 is missing, so the tracker will run on its slower NumPy kernels")
  endif()
endif()

if(NOT CSRDCF_PIP)
  # rosidl has installed a Python package of this name already, so ours is laid over it.
  # The excluded files are what an editable pip install leaves in the source folder.
  install(DIRECTORY csrdcf_ros/ DESTINATION ${PACKAGE_DIR}
    PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE PATTERN "*.so" EXCLUDE
    PATTERN "fastdds.xml" EXCLUDE PATTERN "action" EXCLUDE PATTERN "action/*" EXCLUDE
    PATTERN "msg" EXCLUDE PATTERN "srv" EXCLUDE PATTERN "msg/*" EXCLUDE PATTERN "srv/*" EXCLUDE)
  install(DIRECTORY config gazebo launch DESTINATION share/${PROJECT_NAME})

  function(install_executable name MODULE)
    configure_file(resource/executable.py.in scripts/${name} @ONLY
      FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
    foreach(folder lib/${PROJECT_NAME} ${ARGN})
      install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/scripts/${name} DESTINATION ${folder})
    endforeach()
  endfunction()
  foreach(node follower gimbal mavlink selector simulator source tracker verifier web)
    install_executable(${node}_node ros.${node}_node)
  endforeach()
  install_executable(csrdcf cli.main bin)
endif()

if(CSRDCF_MESSAGES)
  ament_export_dependencies(rosidl_default_runtime)
  ament_package()
endif()
