# NOT RUN. This file has been checked with actionlint, but never tried on GitHub.
# It publishes the workbook as a website. docs/site.md says how to turn it on.
name: Publish the site

on: workflow_dispatch

permissions:
  contents: read

concurrency: pages

env:
  PYODIDE: "314.0.3"

jobs:
  make:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Install survteach
        run: python -m pip install --constraint constraints.txt ".[site]"
      - name: Download Pyodide
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release download "$PYODIDE" --repo pyodide/pyodide --pattern "pyodide-$PYODIDE.tar.bz2"
      - name: Make the site
        run: survteach site _site --pyodide "pyodide-$PYODIDE.tar.bz2"
      - uses: actions/upload-pages-artifact@v4

  publish:
    needs: make
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.published.outputs.page_url }}
    steps:
      - id: published
        uses: actions/deploy-pages@v4
