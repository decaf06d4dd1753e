# conda env create -f environment.yml
# The versions are those of constraints.txt; a test keeps the two in step.
name: ctrepro
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - jupyterlab=4.7.0
  - nbval=0.11.0
  - numpy=2.4.6
  - scipy=1.17.1
  - sympy=1.14.0
  - matplotlib=3.11.2
  - charset-normalizer=3.5.3
  - ipykernel=7.4.0
  - nbclient=0.11.0
  - nbconvert=7.18.0
  - nbformat=5.11.1
  - numba=0.68.1
  - openpyxl=3.1.5
  - pandas=3.1.2
  - tqdm=4.70.2
  - pip:
      - --editable .
