"""What people give: shared flags, profiles, typed tables, labels and stored documents."""
