# In the checkout: conda env create -f environment.yml && conda activate denguecast && snakemake
# The packages come through pip so that they are the very versions that `make run` installs.
name: denguecast
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -c requirements.txt
      - -e .[dev]
