"""The one reader of tables of numbers, in CSV files and workbooks."""
