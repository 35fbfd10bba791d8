PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILT_FROM := pyproject.toml setup.py CMakeLists.txt $(wildcard config/*.xml cmake/* src/* action/* msg/* srv/*)

# The venv brings its own ROS 2, which must not mix with one that the shell has sourced.
unexport PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH ROS_DISTRO _ROS_WHEELS_BOOTSTRAP_COMPLETE
unexport LD_LIBRARY_PATH RMW_IMPLEMENTATION
# The tests start hundreds of nodes.
unexport PYTHONDONTWRITEBYTECODE
# A file name stays text: it reaches the shell through the environment, unexpanded.
unexport VIDEO BOX
export DEMO_VIDEO := $(value VIDEO)
export DEMO_BOX := $(value BOX)

.PHONY: demo web test docs lint model optional-model venv clean

# VERIFY=1 requires the verifier, and VERIFY=0 turns it off. Otherwise it runs if it can be fetched.
NO_VERIFIER := $(filter 0 false no,$(VERIFY))
VERIFIER := $(if $(NO_VERIFIER),--no-verify,$(if $(VERIFY),--verify))

demo: venv optional-model
	$(BIN)/csrdcf demo $(VERIFIER) $${DEMO_VIDEO:+"--video=$$DEMO_VIDEO"} $${DEMO_BOX:+"--box=$$DEMO_BOX"}

web: venv optional-model
	$(BIN)/csrdcf web $(VERIFIER) $${DEMO_VIDEO:+"--video=$$DEMO_VIDEO"} $${PORT:+"--port=$$PORT"}

test: venv
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(PYTEST_ARGS)

docs: venv
	$(BIN)/python docs/make_reference.py
	$(BIN)/mkdocs build --strict

lint: venv
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

model: $(VENV)/verify
	$(BIN)/csrdcf model

optional-model: venv
	$(if $(NO_VERIFIER),,-$(MAKE) --no-print-directory model)

# Only the extra's packages, since to install it by name would build everything again.
$(VENV)/verify: $(VENV)/installed
	$(BIN)/python -c 'from importlib.metadata import requires; from packaging.requirements import Requirement; \
		needs = [n for n in requires("csrdcf_ros") if "verify" in n and Requirement(n).marker.evaluate({"extra": "verify"})]; \
		print(*(n.partition(";")[0] for n in needs), sep="\n")' >$@.txt
	$(BIN)/pip install --quiet --requirement $@.txt
	touch $@

venv: $(VENV)/installed

$(VENV)/installed: $(BUILT_FROM)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[ros,bags,video,eval,web,mavlink,docs,dev]'
	touch $@

clean:
	rm -rf $(VENV) build out csrdcf_ros/action csrdcf_ros/msg csrdcf_ros/srv csrdcf_ros/*.so csrdcf_ros/kernels/*.so
	rm -f csrdcf_ros/fastdds.xml
