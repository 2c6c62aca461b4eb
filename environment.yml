# conda env create -f environment.yml
# The packages come from requirements.lock, so conda and make give the same environment.
name: faultbook
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -r requirements.lock
      - -e .
