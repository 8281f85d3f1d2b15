"""`trieeg review`: a whole recording as findings, JSON, tables and a page."""
