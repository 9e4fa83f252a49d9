# From this folder: conda env create -f environment.yml
name: epilib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - beautifulsoup4>=4.15
  - hypothesis>=6.177
  - ipykernel>=7.4
  - ipython>=9.19
  - ipywidgets>=8.1
  - jupyter_client>=8.10
  - jupyterlab>=4.7
  - lazy-loader>=0.6
  - matplotlib>=3.11
  - nbclient>=0.11
  - nbconvert>=7.18
  - nbformat>=5.11
  - nbval>=0.11
  - numpy>=2.4
  - openpyxl>=3.1
  - pandas>=3.1
  - pillow>=13.0
  - pooch>=1.9
  - pygments>=2.21
  - pytest>=9.2
  - pytest-xdist>=3.9
  - pyzmq>=27.3
  - scipy>=1.17
  - sympy>=1.14
  - tqdm>=4.70
  - pip
  - pip:
      - jupyterlab-slideshow>=0.3
      - math-core>=0.9
      - playwright>=1.66
      - -e .
