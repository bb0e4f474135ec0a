"""The workbook, live in a browser: JupyterLite, and a Python that runs on the student's machine."""
