"""`review FOLDER`: many recordings as a diary for each person."""
