"""What users write besides models: flag values, tables, scenarios and claims."""
