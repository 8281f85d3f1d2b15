"""`trieeg study`: reading a recording, running the analyses, and showing them."""
