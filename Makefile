# Every target sets up what it needs on Debian or Ubuntu.

# PyQGIS belongs to the system's Python, which may not be the first on the path.
SYSTEM_PYTHON ?= /usr/bin/python3
VENV ?= .venv
PYTHON := $(VENV)/bin/python
PACKAGES := qgis qgis-providers python3-qgis python3-gdal python3-scipy python3-venv python3-dev \
	build-essential git fonts-dejavu-core python3-pyqt6 qt6-qpa-plugins xvfb xauth xdotool
KERNEL_SOURCES := $(wildcard $(addprefix core/engines/compiled/*.,pyx pxi pxd h c))
CODE := __init__.py plugin.py algorithms core desktop gis processing_provider report
SHIPPED := $(CODE) metadata.txt LICENSE resources

export PYTHONPATH := $(CURDIR)/build/plugins
export PATH := $(abspath $(VENV))/bin:$(PATH)
export QT_QPA_PLATFORM := offscreen

.PHONY: build run test lint zip bench test-sanitized test-ltr test-platforms clean

build: build/kernels.stamp build/help.stamp

$(VENV)/ready: requirements-dev.txt
	scripts/install_packages.sh $(PACKAGES)
	$(SYSTEM_PYTHON) -m venv --system-site-packages $(VENV)
	@# QGIS and GDAL are built against the system's NumPy, so pip must not replace it.
	$(SYSTEM_PYTHON) -c 'import numpy, scipy; print(f"numpy=={numpy.__version__}\nscipy=={scipy.__version__}")' > $(VENV)/pins.txt
	$(PYTHON) -m pip install --quiet -c $(VENV)/pins.txt -r requirements-dev.txt
	touch $@

# The checkout under its package name, without the folders that are not shipped.
build/plugins/powerline_router:
	mkdir -p $@
	@$(foreach item,$(SHIPPED),ln -s ../../../$(item) $@/$(item);)

build/kernels.stamp: $(KERNEL_SOURCES) setup.py $(VENV)/ready | build/plugins/powerline_router
	$(PYTHON) scripts/build_kernels.py
	touch $@

build/help.stamp: README.md $(wildcard docs/*.md docs/images/*) scripts/build_help.py $(VENV)/ready
	$(PYTHON) scripts/build_help.py
	mkdir -p build && touch $@

run: build
	$(PYTHON) scripts/run_sample.py output

# NumPy's stubs change with each release, so types are checked against one, whatever is installed.
build/stubs: | $(VENV)/ready
	$(PYTHON) -m pip install --quiet --target $@ --python-version 3.11 --only-binary :all: numpy==1.24.2

lint: build build/stubs
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(VENV)/bin/cython-lint $(filter-out %.h %.c,$(KERNEL_SOURCES))
	cd build/plugins && PYTHONPATH=../stubs mypy --config-file ../../pyproject.toml -p powerline_router
	cd build/plugins && lint-imports --no-cache --no-logo --config ../../pyproject.toml
	$(PYTHON) -m flake8 --select QGS1,QGS4 --ignore QGS105 $(CODE)
	$(VENV)/bin/vermin --quiet --no-tips --target=3.9- --violations --exclude typing.TypeAlias $(CODE)
	$(PYTHON) -m bandit --quiet --recursive $(CODE)

test: lint
	$(PYTHON) -m pytest -n 2 --dist loadfile

zip: build
	$(PYTHON) scripts/build_zips.py dist

bench: build
	scripts/install_packages.sh grass-core osmium-tool time
	$(PYTHON) -m pip install --quiet -c $(VENV)/pins.txt scikit-image
	test -d build/pyorps || { $(SYSTEM_PYTHON) -m venv build/pyorps && build/pyorps/bin/pip install --quiet pyorps; }
	PYTHONPATH=$(PYTHONPATH):tests:scripts $(PYTHON) benchmarks/run.py $(ONLY)

test-sanitized: build
	scripts/test_sanitized.sh $(PYTHON)

test-ltr: zip
	scripts/test_ltr.sh dist -n 2 --dist loadfile $(ARGS)

test-platforms: zip
	$(PYTHON) scripts/test_platforms.py dist/powerline_router.zip $(ARGS)

clean:
	rm -rf build dist output core/engines/compiled/bin resources/help
