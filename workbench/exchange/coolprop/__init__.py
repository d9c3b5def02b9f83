"""CoolProp's fluid files."""
