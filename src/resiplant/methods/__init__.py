"""The methods: pure functions of arrays and tables, with no files, Prefect or printing."""
