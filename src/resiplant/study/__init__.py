"""Reading and writing a study's files, and resolving its variants."""
