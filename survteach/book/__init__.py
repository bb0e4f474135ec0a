"""The workbook as web pages, for ``survteach book`` and ``site``. Nothing here is public."""
