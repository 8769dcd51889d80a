"""Which river and land drain to water that fails a rule, and how that compares with the zones of today."""
