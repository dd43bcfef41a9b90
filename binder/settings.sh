# Shared by postBuild and start.
# Compile for any recent processor: the image is built on one machine and runs on another.
export NUMBA_CPU_NAME=x86-64-v3 NUMBA_CPU_FEATURES=
# A pod sees all its host's cores and may use about one.
export EMGLAB_THREADS=2 OPENBLAS_NUM_THREADS=1
# Binder promises 1 GB. Server and page take about 450 MB, and an upload up to 10 times this limit.
export EMGLAB_MAX_UPLOAD_MB=50
