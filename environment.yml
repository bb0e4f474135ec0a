# The same packages as pyproject.toml, with its "test" extra. From this folder:
#   conda env create -f environment.yml
#   conda activate survteach
#   survteach lab
name: survteach
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - beautifulsoup4>=4.13
  - formulaic>=1.1
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyterlab>=4.2
  - matplotlib-base>=3.8  # conda-forge's "matplotlib" adds Qt
  - nbconvert>=7.16.5
  - numpy>=1.26
  - pandas>=2.2
  - pygments>=2.15
  - pillow>=10
  - python-calamine>=0.6.2
  - scipy>=1.12
  - xlsxwriter>=3.2
  # For the tests
  - hatchling>=1.27
  - hypothesis>=6.100
  - nbval>=0.11
  - openpyxl>=3.1
  - packaging>=23
  - psutil>=5.9
  - pyreadstat>=1.2
  - pytest>=8
  - pytest-xdist>=3.8
  - pyyaml>=6
  - statsmodels>=0.14
  - uv>=0.13
  - pip
  - pip:
      - jupyterlite-core==0.8.7
      - jupyterlite-pyodide-kernel==0.8.7
      - math-core>=0.9,<0.10
      - playwright>=1.45  # conda-forge's "playwright" is the Node.js program
      - -e .
