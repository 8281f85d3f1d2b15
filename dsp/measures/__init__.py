"""The measures, as functions of the 200 Hz signal. `reference` has each in literal form."""
