# Appended by setup.py. ROS opens type support by bare file name, and after a pip install these
# libraries are on no search path; once loaded, they are found by that name.
def _preload() -> None:
    import ctypes
    import pathlib

    for kind in ("fastrtps_c", "introspection_c"):
        name = f"libcsrdcf_ros__rosidl_typesupport_{kind}.so"
        ctypes.CDLL(str(pathlib.Path(__file__).parents[1] / name))


_preload()
