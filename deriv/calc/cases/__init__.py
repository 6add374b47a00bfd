"""Tables of cases: one evaluation or design for each row of a CSV, TSV or .xlsx file."""
