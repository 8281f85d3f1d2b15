"""The carer's page: `monitor --web`."""
