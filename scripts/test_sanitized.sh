#!/bin/sh
# Runs the core's tests on kernels built with AddressSanitizer and UBSan.
set -eu
python=$1
package=build/sanitized/powerline_router
flags="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"

rm -rf build/sanitized
mkdir -p $package
cp -r __init__.py core resources $package
CFLAGS="$flags -fno-wrapv" LDFLAGS="$flags" "$python" scripts/build_kernels.py build/sanitized $package
# Python itself leaks at exit. C++'s library must be loaded before SciPy throws anything.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONMALLOC=malloc \
    PYTHONPATH=build/sanitized "$python" -m pytest tests/core -n 2 --capture=sys \
    -k "not [portable and not allocation and not dask" # it cannot run under a memory cap
