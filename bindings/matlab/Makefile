# Builds the MEX file beside the package: `make` for Octave, `make MEX=mex` for MATLAB.
MEX ?= mkoctfile --mex
CARGO_TARGET_DIR ?= ../../target
BUILD := $(abspath $(CARGO_TARGET_DIR))

.PHONY: all

# The library is linked statically, so that nothing else has to be installed.
all:
	$(MAKE) -C ../c CARGO_TARGET_DIR="$(BUILD)"
	$(MEX) -I../c/include src/softpolar_mex.c "$(BUILD)/release/softpolar-c/libsoftpolar.a" -lpthread -lm -ldl
