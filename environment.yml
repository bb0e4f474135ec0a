# conda env create -f environment.yml
# conda activate survteach
# survteach lab
name: survteach
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib>=3.8
  - numpy>=1.26
  - pandas>=2.1
  - scipy>=1.11
  - hypothesis>=6.100
  - nbval>=0.11
  - pytest>=8
  - pip
  - pip:
      - playwright>=1.45
      - .
