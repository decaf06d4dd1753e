"""Running the notebooks and keeping their score. No computing code imports from here."""
