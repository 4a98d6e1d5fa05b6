"""The rainfall results as an atlas, GIS layers, a workbook and figures."""
