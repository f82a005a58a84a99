"""Results as features. The field names are a contract with users' models."""
