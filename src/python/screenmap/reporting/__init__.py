"""`screenmap report`: the answers of a survey, in one HTML file."""
