"""Language models and dictionaries for recognisers that must hear unknown words."""
