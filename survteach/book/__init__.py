"""The workbook as a static site, for ``survteach book``. Nothing here is public."""
