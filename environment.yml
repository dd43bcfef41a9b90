# conda env create -f environment.yml
name: emglab
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.15
  # The libraries with compiled code, which pip lacks for some systems, such as Intel Macs.
  # A test keeps these lines equal to those in pyproject.toml.
  - h5py>=3.11
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - psutil>=5.9
  - scikit-learn>=1.6
  - scipy>=1.14
  # pip installs emglab and the rest.
  - pip
  - pip:
      - -e .
