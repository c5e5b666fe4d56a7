"""Cases and results as tables: CSV files, workbook sheets or DataFrames."""
